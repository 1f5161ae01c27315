//! Compiles the README's program.
#![cfg_attr(doctest, doc = include_str!("../README.md"))]
