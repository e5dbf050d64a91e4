library(glmmTMB)

# Dense Laplace, maximum likelihood, and an exponential covariance.
estimate <- function(input) {
  frame <- with(input, data.frame(value, covariates, offset, site = numFactor(x, y), all = 1))
  families <- list(binomial = binomial(), poisson = poisson(), "negative-binomial" = nbinom2(),
                   gamma = Gamma("log"), tweedie = tweedie())
  frame$response <- if (is.null(input$trials)) input$value else cbind(input$value, input$trials - input$value)
  terms <- c(names(input$covariates), "offset(offset)", "exp(site + 0 | all)")
  start <- list(theta = c(0, log(diff(range(input$x)) / 5)))
  timed(function() {
    model <- glmmTMB(reformulate(terms, "response"), frame, families[[input$likelihood]], start = start)
    theta <- getME(model, "theta")
    estimates <- as.list(c(setNames(fixef(model)$cond, c("intercept", names(input$covariates))),
                           sigma2 = exp(2 * theta[[1]]), phi = exp(-theta[[2]])))
    if (input$likelihood == "gamma") estimates$dispersion <- sigma(model)^2
    if (input$likelihood %in% c("negative-binomial", "tweedie")) estimates$dispersion <- sigma(model)
    if (input$likelihood == "tweedie") estimates$power <- family_params(model)[[1]]
    list(estimates = estimates, logLikelihood = as.numeric(logLik(model)))
  })
}
