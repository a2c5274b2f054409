//! Shows that the tests' build checks for integer overflow, which the release profile alone does not.

use std::hint::black_box;

#[test]
#[ignore = "only `./test rust` turns the checks on, and it runs this test by name"]
#[should_panic(expected = "attempt to add with overflow")]
fn an_integer_overflow_panics() {
    black_box(black_box(i64::MAX) + 1);
}
