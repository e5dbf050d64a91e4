library(gpboost)

# Its range is sqrt(2 nu) / phi. The rows come in the order that the graph is to have.
vecchia <- function(at, nu, threads) {
  GPModel(gp_coords = at, cov_function = "matern", cov_fct_shape = nu, gp_approx = "vecchia", num_neighbors = 15,
          vecchia_ordering = "none", num_parallel_threads = threads)
}

likelihood <- function(input) {
  model <- vecchia(sites(input), input$nu, 1)
  timed(function() -model$neg_log_likelihood(with(input, c(tau2, sigma2, sqrt(2 * nu) / phi)), input$value), 5)
}

# The maximum likelihood estimate at nu = 1: the log-likelihood there.
estimate <- function(input) {
  timed(function() {
    model <- vecchia(sites(input), 1, input$threads)
    fit(model, y = input$value, X = matrix(1, length(input$value)))
    -model$get_current_neg_log_likelihood()
  })
}

splits <- function(input) {
  at <- sites(input)
  score <- function(train) {
    train <- train[order(at[train, 2])]
    model <- vecchia(at[train, ], 1, input$threads)
    fit(model, y = input$value[train], X = matrix(1, length(train)))
    model$set_prediction_data(num_neighbors_pred = 15)
    predicted <- predict(model, gp_coords_pred = at[-train, ], X_pred = matrix(1, nrow(at) - length(train)), predict_var = TRUE)
    sqrt(mean((predicted$mu - input$value[-train])^2))
  }
  timed(function() mean(apply(input$splits + 1, 1, score)))
}

# The probabilities at the test sites, from a binary fit with GPBoost's own defaults.
presence <- function(input) {
  design <- function(part) cbind(rep(1, length(part$x)), do.call(cbind, as.list(part$covariates)))
  timed(function() {
    model <- GPModel(gp_coords = sites(input$train), cov_function = "matern", cov_fct_shape = input$nu, gp_approx = "vecchia",
                     likelihood = "bernoulli_logit", num_parallel_threads = input$threads)
    fit(model, y = input$train$value, X = design(input$train))
    predict(model, gp_coords_pred = sites(input$test), X_pred = design(input$test), predict_response = TRUE)$mu
  })
}
