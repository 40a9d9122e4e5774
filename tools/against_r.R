# Prints R's values for the data sets in a table with the columns set, concentration, value and size.
# against_r.py calls it. A set with sizes has counts.
suppressMessages({library(drc); library(coin); library(multcomp); library(PMCMRplus); library(car); library(kSamples)})
set.seed(1)

say <- function(set, name, values) cat(sprintf("%s,%s,%d,%.9g\n", set, name, seq_along(values), values), sep = "")
treated <- function(d) sort(unique(d$concentration))[-1]
by_step <- function(d, test) sapply(treated(d), function(C) test(d[d$concentration <= C, ]))
by_pair <- function(d, test) p.adjust(sapply(treated(d), function(C) test(d[d$concentration %in% c(0, C), ])), "holm")
level <- function(d) factor(d$concentration)
animals <- function(d) data.frame(
  rank = rep(as.numeric(level(d)), d$size),
  emerged = factor(unlist(Map(function(y, n) rep(c("no", "yes"), c(n - y, y)), d$value, d$size)))
)
pooled <- function(d) rowsum(cbind(d$value, d$size - d$value), d$concentration)

of_values <- function(set, d) {
  d$group <- level(d)
  model <- aov(value ~ group, d)
  say(set, "shapiro", shapiro.test(residuals(model))$p.value)
  say(set, "levene", leveneTest(value ~ group, d)[1, 3])
  say(set, "contrasts", coef(summary(lm(value ~ ordered(concentration), d)))[2:3, 4])
  say(set, "controls", t.test(value ~ group, d[d$concentration <= treated(d)[1], ], var.equal = TRUE)$p.value)
  if (length(unique(table(d$group))) == 1) {
    williams <- williamsTest(value ~ group, d, alternative = "less")
    # A mean above the control's is averaged with it here, and not in chiro. Either way t is below 0.
    say(set, "williams", pmax(williams$statistic, 0))
    say(set, "williams_limit", williams$crit.value)
  }
  dunnett <- glht(model, mcp(group = "Dunnett"), alternative = "less")
  say(set, "dunnett", summary(dunnett, test = adjusted(abseps = 1e-5, maxpts = 1e6))$test$pvalues)
  say(set, "dunnett_limit", abs(attr(confint(dunnett)$confint, "calpha")))
  say(set, "jonckheere", by_step(d, function(own) {
    ways <- factorial(nrow(own)) / prod(factorial(table(own$concentration)))
    if (anyDuplicated(own$value) && ways <= 1e6) {
      return(jt.test(split(-own$value, own$concentration), method = "exact", Nsim = ways + 1)$JT[5])
    }
    if (anyDuplicated(own$value)) {
      return(suppressWarnings(jonckheereTest(own$value, level(own), alternative = "less"))$p.value)
    }
    falls <- sum(outer(own$value, own$value, ">") & outer(own$concentration, own$concentration, "<"))
    1 - pjt(falls - 1, as.vector(table(own$concentration)))
  }))
  say(set, "wilcoxon", by_pair(d, function(own) {
    pvalue(wilcox_test(own$value ~ level(own), distribution = "exact", alternative = "greater"))
  }))
  say(set, "welch", by_pair(d, function(own) t.test(own$value ~ level(own), alternative = "greater")$p.value))
}

of_counts <- function(set, d) {
  model <- glm(cbind(value, size - value) ~ level(d), binomial, d)
  is_mixed <- fitted(model) > 1e-6 & fitted(model) < 1 - 1e-6
  df <- sum(is_mixed) - length(unique(d$concentration[is_mixed]))
  say(set, "alike", pchisq(sum(residuals(model, "pearson")[is_mixed]^2), df, lower.tail = FALSE))
  say(set, "controls", fisher.test(pooled(d)[1:2, ])$p.value)
  say(set, "fisher", by_pair(d, function(own) fisher.test(pooled(own), alternative = "greater")$p.value))
  say(set, "trend_squared", by_step(d, function(own) prop.trend.test(pooled(own)[, 1], rowSums(pooled(own)))$statistic))
  say(set, "exact_trend", by_step(d, function(own) {
    pvalue(independence_test(rank ~ emerged, animals(own), distribution = "exact", alternative = "greater"))
  }))
}

of_curves <- function(set, d) {
  shapes <- list("log-logistic" = LL.3(), "log-normal" = LN.3(), weibull = W1.3())
  for (name in names(shapes)) {
    precise <- drmc(relTol = 1e-12, maxIt = 5000)
    if (anyNA(d$size)) {
      fit <- drm(value ~ concentration, data = d, fct = shapes[[name]], control = precise)
      lack <- modelFit(fit)[2, 5]
    } else {
      fit <- drm(value / size ~ concentration, weights = size, data = d, fct = shapes[[name]], type = "binomial")
      p <- tapply(fitted(fit), d$concentration, mean)
      n <- rowSums(pooled(d))
      lack <- pchisq(sum((pooled(d)[, 1] - n * p)^2 / (n * p * (1 - p))), length(p) - 3, lower.tail = FALSE)
    }
    say(set, name, ED(fit, c(10, 20, 50), display = FALSE)[, 1])
    say(set, paste(name, "AIC"), AIC(fit))
    say(set, paste(name, "lack"), lack)
  }
}

data <- read.csv(commandArgs(TRUE)[1])
cat("set,quantity,place,value\n")
for (set in unique(data$set)) {
  d <- data[data$set == set, ]
  if (anyNA(d$size)) of_values(set, d) else of_counts(set, d)
  if (!grepl("dip", set)) of_curves(set, d)
}
