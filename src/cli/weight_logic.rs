//! `check --weight-logic`.
