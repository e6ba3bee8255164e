//! Time schemes, and their names.

use std::fmt;

use super::Splitting;

pub const MAX_NODES: usize = 8;
pub const MAX_CORRECTIONS: usize = 8;

/// A splitting over some sub-intervals, corrected some number of times. A plain splitting has one
/// and none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeScheme {
    pub splitting: Splitting,
    pub intervals: usize,
    pub corrections: usize,
}

impl TimeScheme {
    pub const fn plain(splitting: Splitting) -> Self {
        Self {
            splitting,
            intervals: 1,
            corrections: 0,
        }
    }

    pub const fn idc(splitting: Splitting, nodes: usize, corrections: usize) -> Self {
        Self {
            splitting,
            intervals: nodes - 1,
            corrections,
        }
    }

    /// The scheme of a name in any letter case, or else advice on what to write.
    pub fn from_name(name: &str) -> Result<Self, String> {
        let lower = name.trim().to_lowercase();
        if let Some(splitting) = Splitting::ALL
            .into_iter()
            .find(|splitting| splitting.name() == lower)
        {
            return Ok(Self::plain(splitting));
        }
        let counts = |prefix: &str| -> Option<(usize, usize)> {
            let (nodes, corrections) = lower.strip_prefix(prefix)?.split_once('j')?;
            Some((nodes.parse().ok()?, corrections.parse().ok()?))
        };
        let bases = [("idc", Splitting::Lie), ("idc-strang", Splitting::Strang)];
        let form = format!(
            "IDC<n>J<k> and IDC-Strang<n>J<k> take 2 to {MAX_NODES} nodes n and 0 to {MAX_CORRECTIONS} corrections k"
        );
        match bases
            .into_iter()
            .find_map(|(prefix, splitting)| Some((splitting, counts(prefix)?)))
        {
            Some((splitting, (nodes @ 2..=MAX_NODES, corrections @ 0..=MAX_CORRECTIONS))) => {
                Ok(Self::idc(splitting, nodes, corrections))
            }
            Some(_) => Err(form),
            None => {
                let examples = Splitting::ALL
                    .map(Splitting::name)
                    .into_iter()
                    .chain(["IDC3J3", "IDC-Strang3J1"]);
                Err(format!(
                    "{}; {form}",
                    crate::suggest::did_you_mean(name, examples)
                ))
            }
        }
    }

    /// Each correction gains the order of the splitting, up to that of the quadrature.
    pub fn order(self) -> usize {
        let nodes = self.intervals + 1;
        let lifted = self.splitting.order() * (self.corrections + 1);
        if self.corrections == 0 {
            lifted
        } else {
            lifted.min(nodes + nodes % 2)
        }
    }
}

impl fmt::Display for TimeScheme {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if *self == Self::plain(self.splitting) {
            return formatter.write_str(self.splitting.name());
        }
        let base = if self.splitting == Splitting::Strang {
            "-Strang"
        } else {
            ""
        };
        write!(
            formatter,
            "IDC{base}{}J{}",
            self.intervals + 1,
            self.corrections
        )
    }
}
