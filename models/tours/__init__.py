"""Routes and the operators on them, which routing and periodic routing share."""
