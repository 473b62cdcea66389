# What only a real R can show. `.ci/r` runs this in several time zones, in an empty folder.
# As in RStudio, Python writes to the console through R, which only R's own thread may call.
Sys.setenv(RETICULATE_REMAP_OUTPUT_STREAMS = 1, FORCE_COLOR = 1, TERM = "xterm")
sp <- reticulate::import("spelagent")
refused <- function(call, words) {
  message <- tryCatch({call; "nothing"}, error = conditionMessage)
  if (!grepl(words, message, fixed = TRUE)) stop("expected '", words, "', but got: ", message)
}
is_plain <- function(table) {
  kinds <- vapply(table, function(column) class(column)[1], "")
  identical(class(table), "data.frame") && all(lengths(table) == nrow(table)) &&
    all(kinds %in% c("numeric", "character", "logical", "Date"))
}

short <- sp$Scenario$load("adriatic-sardine")$replace(list(
  start = as.Date("1969-12-30"), years = 1, spin_up.years = 1, title = factor("Sardine é"),
  output.agents_every = 100, output.agent_columns = "stage"
))
result <- sp$run(short, out = "run")
for (tables in list(sp$to_r(result), sp$to_r(sp$Result$load("run")))) {
  stopifnot(
    all(vapply(tables, is_plain, TRUE)),
    identical(tables$series$date[1:3], as.Date("1969-12-30") + 0:2),
    "adult" %in% tables$agents$stage
  )
}

odd <- reticulate::py_eval(convert = FALSE, "__import__('pandas').DataFrame({
  'count': [2**40, 1], 'huge': [2**62 + 1, 1], 'text': ['é', None], 'flag': [None, True],
  'gap': [float('nan'), 1.5], 'NA text': ['NA', ''], 'none': [None, None]})")
stopifnot(identical(as.list(sp$to_r(odd)), list(
  count = c(2^40, 1), huge = c("4611686018427387905", "1"), text = c("\u00e9", NA),
  flag = c(NA, TRUE), gap = c(NA, 1.5), `NA text` = c("NA", ""), none = c(NA_character_, NA)
)))
for (rows in 0:1) stopifnot(is_plain(sp$to_r(odd$head(rows))), nrow(sp$to_r(odd$head(rows))) == rows)

refused(sp$run(short, threads = 2.5), "threads is 2.5")
refused(sp$Model(short)$step(NA), "TRUE or NA")
refused(short$replace(list(seed = NA_integer_)), "found NA")
refused(sp$run(short, processes = function(model) stop("my own error")), "my own error")

calls <- 0
study <- sp$ensemble(
  short, vary = list(forcing.fishing.scale = 1), replicates = 2, keep = c(),
  processes = sp$Process(function(model) calls <<- calls + 1, every = 100)
)
members <- sp$to_r(study, "members")
stopifnot(calls == 8, is_plain(members), !members$failed, members$seed[2] > 2^31)

days <- data.frame(
  date = as.Date("1969-12-30") + 0:399, site = factor("north"), degrees = c(10L, NA, 12L, rep(15L, 397))
)
for (table in list(days, as.list(days))) {
  entry <- list(value = table, column = "degrees", where = list(site = "north"))
  series <- sp$to_r(sp$run(short$replace(list(forcing.temperature = entry))), "series")
  stopifnot(identical(series$temperature[1:4], c(10, 11, 12, 15)))
}
assessment <- read.csv(file.path(dirname(sp$`__file__`), "data/assessments/simulated-example.csv"), check.names = FALSE)
fit <- sp$fit_stock(
  assessment, spawning = c("04-01", "06-30"), temperature = 10, fbar = c(2, 4), last_year = 2000,
  skill = FALSE, out = "fit", progress = TRUE,
  processes = sp$Process(function(model) NULL, every = 3650)
)
stopifnot(all(vapply(sp$to_r(sp$Study$load("fit")), is_plain, TRUE)))
cat("R checks passed in", Sys.getenv("TZ"), "\n")
