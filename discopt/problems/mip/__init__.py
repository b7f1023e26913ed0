"""Problems: general integer programs."""
