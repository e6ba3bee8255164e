//! The columns of a history that the exact solution keeps constant.

#[derive(Clone, Copy)]
pub struct Invariant<'a> {
    pub name: &'a str,
    /// Its place among the columns.
    pub index: usize,
    pub is_relative: bool,
}

impl<'a> Invariant<'a> {
    pub fn among(columns: &'a [String]) -> impl Iterator<Item = Self> {
        // The mass of a flow is often zero but for round-off.
        let is_flow = columns.iter().any(|name| name == "enstrophy");
        let is_kept = |name: &str| {
            ["mass", "total_energy", "energy", "enstrophy"].contains(&name) || name.starts_with("l2_norm")
        };
        let all = columns.iter().enumerate().map(move |(index, name)| Self {
            name,
            index,
            is_relative: !(is_flow && name == "mass"),
        });
        all.filter(move |column| is_kept(column.name))
    }

    pub fn drift(self, first: f64, now: f64) -> f64 {
        (now - first) / if self.is_relative && first != 0.0 { first.abs() } else { 1.0 }
    }
}
