//! `check --hml` and `synth --hml`.
