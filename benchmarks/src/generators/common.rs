//! Families of `common` problems.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
