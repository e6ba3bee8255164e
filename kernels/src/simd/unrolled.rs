//! Loops that the compiler must not keep as loops.

/// A `for` loop over a constant range within `0..10`, written out. The compiler gives up on
/// unrolling nested loops, and then keeps their arrays in memory.
macro_rules! unrolled {
    (for $index:ident in $start:literal..$end:expr => $body:expr) => {
        unrolled!(@ $index, $start, $end, $body, 0 1 2 3 4 5 6 7 8 9)
    };
    (@ $index:ident, $start:literal, $end:expr, $body:expr, $($value:literal)*) => {{
        let range = $start..$end;
        $(if range.start < $value + 1 && $value < range.end {
            let $index: usize = std::convert::identity($value);
            $body;
        })*
    }};
}
pub(crate) use unrolled;
