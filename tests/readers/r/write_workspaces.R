# Writes the workspaces beside this file. It needs R 4.5 or later, for zstd.
compiled <- compiler::cmpfun(function(x, ...) {
  inner <- function(a = 2) a + x
  for (i in 1:3) if (x) switch(x, a = 1, b = inner(3))
  function() y ~ x
})
unevaluated <- (function(a, b, ...) function() a)(stop("never run"))
circle <- new.env()
circle$self <- circle
others <- list(
  new("externalptr"), sum, `if`, asNamespace("stats"), .BaseNamespaceEnv, baseenv(), emptyenv(),
  as.raw(0:255), 1i, expression(a, b), circle, quote(x[, 1])
)
last <- list(
  counts = 3:5, labels = as.character(7:8), sorted = sort(c(3, 1, 2)), gaps = c(1L, NA),
  limits = c(NA, Inf, -0.5), texts = c("sild på ?\\ \"x\"\n", ""), table = matrix(1:6 / 2, 2)
)
objects <- c("compiled", "unevaluated", "circle", "others", "last")
save(list = objects, file = "zstd.RData", compress = "zstd")
save(list = objects, file = "version-2.RData", compress = "bzip2", version = 2)
save(list = objects, file = "text.RData", compress = "xz", ascii = TRUE)
writeBin(memCompress(serialize(mget(objects), NULL, xdr = FALSE), "xz"), "native.rds")
