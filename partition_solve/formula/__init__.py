"""`Formula`, its limits, and the kernels over its arrays, unit propagation among them."""
