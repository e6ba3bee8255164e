//! A compiled formula. Each node is one operation on earlier nodes, and knows which variables it
//! rests on, so that a part of time alone, or of space alone, can be treated apart.

use std::collections::BTreeSet;

use arrayvec::ArrayVec;

use super::functions::{self, Binary, Unary};
use crate::grid::MAX_DIMENSIONS;

/// The variables after time. They are inputs of the state, and have a value at each point.
pub const MOST_INPUTS: usize = 17;

/// Workspace for the axes of space and of velocity, for time, and for those.
pub type Variables<T> = [T; 2 * MAX_DIMENSIONS + 1 + MOST_INPUTS];

#[derive(Clone, Copy, Debug)]
pub(super) enum Operation {
    Number(f64),
    Variable(usize),
    Unary(Unary),
    Binary(Binary),
    Choose,
}

impl PartialEq for Operation {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a == b || a.is_nan() && b.is_nan(),
            (Self::Variable(a), Self::Variable(b)) => a == b,
            (Self::Unary(a), Self::Unary(b)) => std::ptr::fn_addr_eq(a.apply, b.apply),
            (Self::Binary(a), Self::Binary(b)) => a == b,
            (a, b) => matches!((a, b), (Self::Choose, Self::Choose)),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Node {
    pub operation: Operation,
    pub arguments: ArrayVec<usize, 3>,
    /// A bit for each variable.
    pub uses: u32,
}

impl Node {
    /// `of` gives the value of an earlier node.
    pub fn value(&self, variables: &[f64], of: impl Fn(usize) -> f64) -> f64 {
        let argument = |place: usize| of(self.arguments[place]);
        match self.operation {
            Operation::Number(value) => value,
            Operation::Variable(index) => variables[index],
            Operation::Unary(function) => (function.apply)(argument(0)),
            Operation::Binary(function) => function.apply(argument(0), argument(1)),
            Operation::Choose => functions::choose(argument(0), argument(1), argument(2)),
        }
    }
}

/// A function of numbered variables. Its last node is its value.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Formula {
    pub(super) nodes: Vec<Node>,
}

impl Formula {
    pub fn constant(value: f64) -> Self {
        let mut formula = Self::default();
        formula.push(Operation::Number(value), &[]);
        formula
    }

    /// Appends an operation, doing it now if its arguments are known. It gives the new node.
    pub(super) fn push(&mut self, operation: Operation, arguments: &[usize]) -> usize {
        let uses = match operation {
            Operation::Variable(index) => 1 << index,
            _ => arguments
                .iter()
                .fold(0, |uses, &node| uses | self.nodes[node].uses),
        };
        let mut node = Node {
            operation,
            arguments: arguments.iter().copied().collect(),
            uses,
        };
        if uses == 0 {
            let value = node.value(&[], |known| self.nodes[known].value(&[], |_| f64::NAN));
            (node.operation, node.arguments) = (Operation::Number(value), ArrayVec::new());
        }
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// The product of some `factors`, with just the nodes that it needs. `replace` may put a number
    /// in the place of any.
    pub(super) fn extract(
        &self,
        factors: &[usize],
        replace: impl Fn(&Node) -> Option<f64>,
    ) -> Self {
        let (mut needed, mut pending) = (BTreeSet::new(), factors.to_vec());
        while let Some(node) = pending.pop() {
            if needed.insert(node) {
                pending.extend(&self.nodes[node].arguments);
            }
        }
        let (mut part, needed) = (Self::default(), Vec::from_iter(needed));
        let place = |node: &usize| needed.binary_search(node).expect("a needed node");
        for node in needed.iter().map(|&node| &self.nodes[node]) {
            match replace(node) {
                Some(value) => part.push(Operation::Number(value), &[]),
                None => part.push(
                    node.operation,
                    &Vec::from_iter(node.arguments.iter().map(place)),
                ),
            };
        }
        let times = |a, b| part.push(Operation::Binary(Binary::Multiply), &[a, b]);
        factors.iter().map(place).reduce(times);
        part
    }

    fn replacing(&self, replace: impl Fn(&Node) -> Option<f64>) -> Self {
        let whole = self.extract(&[self.root()], replace);
        whole.extract(&[whole.root()], |_| None)
    }

    pub(super) fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.nodes[self.root()].operation, Operation::Number(0.0))
    }

    pub fn uses(&self, variable: usize) -> bool {
        self.nodes[self.root()].uses >> variable & 1 == 1
    }

    /// The formula with some variables fixed, which is quicker to evaluate for the others.
    pub fn with_fixed(&self, value_of: impl Fn(usize) -> Option<f64>) -> Self {
        self.replacing(|node| match node.operation {
            Operation::Variable(index) => value_of(index),
            _ => None,
        })
    }

    /// A part without a `variable` and a part of that alone, if the formula is their product.
    pub fn separated(&self, variable: usize) -> Option<[Self; 2]> {
        let (mut factors, mut pending) = (Vec::new(), vec![self.root()]);
        while let Some(index) = pending.pop() {
            let node = &self.nodes[index];
            match node.operation {
                _ if node.uses == 1 << variable => factors.push(index),
                Operation::Binary(Binary::Multiply) => pending.extend(&node.arguments),
                Operation::Binary(Binary::Divide) => pending.push(node.arguments[0]),
                _ => {}
            }
        }
        let is_factor = |node: &Node| {
            factors
                .iter()
                .any(|&factor| std::ptr::eq(node, &self.nodes[factor]))
        };
        let rest = self.replacing(|node| is_factor(node).then_some(1.0));
        (!factors.is_empty() && !rest.uses(variable))
            .then(|| [rest, self.extract(&factors, |_| None)])
    }

    /// The formula with zero for the noise that varies from point to point.
    pub fn without_noise(&self) -> Self {
        self.replacing(|node| {
            matches!(node.operation, Operation::Binary(Binary::Noise)).then_some(0.0)
        })
    }

    /// `values` gets that of each node; a caller that keeps it avoids allocation.
    pub fn evaluate(&self, variables: &[f64], values: &mut Vec<f64>) -> f64 {
        values.clear();
        for node in &self.nodes {
            values.push(node.value(variables, |earlier| values[earlier]));
        }
        values[self.root()]
    }
}
