//! What the keys of a model come to, and how they are read.

use super::file::CaseFile;
use super::reader::Reader;
use super::source::{Checked, Problem};
use super::{FieldLaw, FlowTerms, Magnetic, MeshKind, Unknown, Wall};
use crate::formula::Formula;
use crate::grid::Block;
use crate::kernels::sweep::SweepMethod;
use crate::stepping::TimeScheme;

pub struct Physics {
    pub space: Block,
    pub unknowns: Vec<Unknown>,
    pub external: Vec<Option<Formula>>,
    pub magnetic: Option<Magnetic>,
    pub walls: Option<[Wall; 2]>,
    pub field: FieldLaw,
    pub flow: FlowTerms,
    /// What a snapshot holds by default, by name, and what else it can hold.
    pub usual_meshes: Vec<(String, MeshKind)>,
    pub other_meshes: Vec<(String, MeshKind)>,
}

/// The keys of one model.
pub struct ModelKeys {
    pub axes_help: &'static str,
    /// See [`Unknown::columns_first`].
    pub columns_first: bool,
    pub read: fn(&mut Reader, &mut CaseFile) -> Checked<Physics>,
    /// Why a method does not hold for the model, if it does not.
    pub refusal: fn(&Physics, TimeScheme, SweepMethod) -> Option<Problem>,
}

pub fn named<const N: usize>(kinds: [(&str, MeshKind); N]) -> Vec<(String, MeshKind)> {
    kinds.map(|(name, kind)| (name.to_owned(), kind)).into()
}
