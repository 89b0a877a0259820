//! Adaptive arithmetic coding and its models.
