from maintlab.lifetimes import Exponential, Gamma, Lognormal, Weibull
