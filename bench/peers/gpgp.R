library(GpGp)

# The rows come in the graph's order; `sets` has each row's number and then its neighbours', counted from 1.
likelihood <- function(input) {
  parameters <- with(input, c(sigma2, 1 / phi, if (nu != 0.5) nu, tau2 / sigma2))
  family <- if (input$nu == 0.5) "exponential_isotropic" else "matern_isotropic"
  timed(function() vecchia_meanzero_loglik(parameters, family, input$value, sites(input), input$sets)$loglik, 5)
}

# Fits and predicts each split at nu = 1, and returns the mean RMSPE.
splits <- function(input) {
  at <- sites(input)
  score <- function(train) {
    model <- fit_model(input$value[train], at[train, ], covfun_name = "matern_isotropic", m_seq = 15, silent = TRUE,
                       start_parms = c(1, 200, 1, 0.01), fixed_parms = 3)
    predicted <- predictions(model, at[-train, ], matrix(1, nrow(at) - length(train)), m = 15)
    sqrt(mean((predicted - input$value[-train])^2))
  }
  timed(function() mean(apply(input$splits + 1, 1, score)))
}

# Fits wind speeds in space and time with the package's defaults, and returns the RMSPE on the test rows.
track <- function(input) {
  at <- function(rows) cbind(rows$lon, rows$lat, rows$time / 3600)
  timed(function() {
    model <- fit_model(input$train$value, at(input$train), covfun_name = "exponential_spheretime", silent = TRUE)
    predicted <- predictions(model, at(input$test), matrix(1, length(input$test$value)))
    sqrt(mean((predicted - input$test$value)^2))
  })
}
