# One glmnet fit per target. Prints the seconds that the loop took, and writes the edges.
suppressMessages(library(glmnet))
arguments <- commandArgs(trailingOnly = TRUE)
folder <- arguments[1]
n <- as.integer(arguments[2])
p <- as.integer(arguments[3])
Z <- matrix(readBin(file.path(folder, "z.f64"), "double", n * p), n, p)
jobs <- read.csv(file.path(folder, "jobs.csv"))
edges <- vector("list", nrow(jobs))
invisible(glmnet(Z[, 1:2], Z[, 3], lambda = 0.1))
seconds <- system.time(for (i in seq_len(nrow(jobs))) {
  k <- jobs$reach[i]
  y <- Z[, jobs$target[i] + 1]
  if (k == 1) { # glmnet needs two columns
    r <- sum(Z[, 1] * y) / n
    weight <- sign(r) * max(abs(r) - jobs$level[i], 0)
  } else {
    fit <- glmnet(Z[, 1:k], y, lambda = jobs$level[i], standardize = FALSE, intercept = FALSE,
                  thresh = 1e-10)
    weight <- as.numeric(fit$beta)
  }
  found <- which(abs(weight) > 1e-4)
  edges[[i]] <- cbind(found - 1, rep(jobs$target[i], length(found)))
})[["elapsed"]]
write.table(do.call(rbind, edges), file.path(folder, "edges.txt"), row.names = FALSE,
            col.names = FALSE)
peak <- grep("VmHWM", readLines("/proc/self/status"), value = TRUE)
cat(seconds, as.numeric(gsub("[^0-9]", "", peak)) * 1024 / 1e6)
