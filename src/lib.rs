//! Questions about modal specifications.
