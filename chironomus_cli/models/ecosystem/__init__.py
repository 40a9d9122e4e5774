"""The DEB ecosystem of van der Meer et al. 2022: producers, consumers, decomposers and detritus in a closed volume."""
