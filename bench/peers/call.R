# Rscript call.R SCRIPT FUNCTION INPUT.json: calls the function on the input, and prints its result as a line of JSON.
arguments <- commandArgs(trailingOnly = TRUE)

# The result of `work`, and the median of the seconds that it took.
timed <- function(work, times = 1) {
  seconds <- numeric(times)
  for (k in seq_len(times)) seconds[k] <- system.time(value <- work())[["elapsed"]]
  list(value = value, seconds = median(seconds))
}

sites <- function(columns) cbind(as.numeric(columns$x), as.numeric(columns$y))

suppressMessages(source(arguments[1]))
result <- get(arguments[2])(jsonlite::fromJSON(arguments[3]))
cat("\n", jsonlite::toJSON(result, auto_unbox = TRUE, digits = NA), sep = "")
