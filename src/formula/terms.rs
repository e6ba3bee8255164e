//! Takes a formula apart into the terms that change with time.

use super::Formula;
use super::functions::{Binary, Shape};
use super::program::Operation;

impl Formula {
    /// The terms that have the variable `time`, without their factors that lack it. Each can then be
    /// judged at its own scale, and most are of time alone. A sum of several counts too, since they
    /// may cancel. So do the parts of a term that lack its inputs, whose values would hide them.
    pub fn changing_terms(&self, time: usize) -> Vec<Self> {
        let changes = |node: &usize| self.nodes[*node].uses >> time & 1 == 1;
        let (mut terms, mut pending) = (Vec::new(), vec![(self.root(), false)]);
        while let Some((node, is_in_sum)) = pending.pop() {
            match self.changing_factors(node, time)[..] {
                [] => {}
                [sum]
                    if matches!(
                        self.nodes[sum].operation,
                        Operation::Binary(Binary::Add | Binary::Subtract)
                    ) =>
                {
                    let parts = &self.nodes[sum].arguments;
                    let is_counted = is_in_sum && sum == node;
                    let counts = !is_counted && parts.iter().all(changes);
                    terms.extend(counts.then(|| self.extract(&[sum], |_| None)));
                    pending.extend(parts.iter().map(|&part| (part, is_counted || counts)));
                }
                ref factors => {
                    terms.push(self.extract(factors, |_| None));
                    let reads = |node: &&usize| self.nodes[**node].uses >> (time + 1) != 0;
                    let inner = factors
                        .iter()
                        .filter(reads)
                        .flat_map(|&node| &self.nodes[node].arguments);
                    pending.extend(inner.map(|&node| (node, false)));
                }
            }
        }
        terms
    }

    /// None if the product is zero.
    fn changing_factors(&self, product: usize, time: usize) -> Vec<usize> {
        let changes = |node: usize| self.nodes[node].uses >> time & 1 == 1;
        let (mut factors, mut pending) = (Vec::new(), vec![product]);
        while let Some(node) = pending.pop() {
            let arguments = &self.nodes[node].arguments;
            match self.nodes[node].operation {
                Operation::Number(0.0) => return Vec::new(),
                _ if !changes(node) => {}
                Operation::Binary(Binary::Multiply) => pending.extend(arguments),
                Operation::Binary(Binary::Divide) if !changes(arguments[1]) => {
                    pending.push(arguments[0])
                }
                Operation::Unary(function) if function.shape == Shape::Negation => {
                    pending.extend(arguments)
                }
                _ => factors.push(node),
            }
        }
        factors
    }
}
