//! What stands in for `link/` in a build without MPI. Its world has one rank, which calls on no
//! other.

use super::messages::{Side, Tag};
use crate::kernels::memory::matrix::Strided;
use crate::parallel::{Counts, Reduction, World};

fn no_other_rank() -> ! {
    unreachable!("a build without MPI has one rank")
}

pub fn join() -> [usize; 2] {
    [0, 1]
}

pub fn cause_of_isolation() -> String {
    "this program was built without MPI\nhelp: run it without the launcher, where it uses \
     threads; or use the MPI build, which scripts/quickstart.sh or a plain `cargo install` makes"
        .into()
}

pub trait Datum: Copy + Default {}

impl<T: Copy + Default> Datum for T {}

pub fn allows_threads() -> bool {
    true
}

pub fn drive_messages() {}

pub fn abort(_: u8) -> ! {
    no_other_rank()
}

pub fn reduce<T: Datum>(_: &[T], _: &mut [T], _: Reduction) {
    no_other_rank()
}

pub unsafe fn sum_scatter(_: &[f64], _: &mut [f64], _: &Counts) {
    no_other_rank()
}

pub fn gather(_: &[f64], _: &mut [f64], _: &Counts) {
    no_other_rank()
}

pub fn gather_on_node(_: &[u8]) -> Vec<Vec<u8>> {
    no_other_rank()
}

pub fn broadcast(_: usize, _: &mut Vec<u8>) {
    no_other_rank()
}

pub fn meet(_: impl FnMut()) {
    no_other_rank()
}

#[derive(Default)]
pub struct Messages {}

impl Messages {
    pub unsafe fn start(&mut self, _: Side, _: usize, _: Tag, _: Strided, _: usize) {
        no_other_rank()
    }

    pub fn wait(&mut self) {}
}

pub struct Inboxes;

impl Inboxes {
    pub fn new(_: &World) -> Self {
        no_other_rank()
    }

    pub fn of(&self, _: usize) -> Option<Strided> {
        no_other_rank()
    }

    pub fn reserve(&mut self, _: usize) {
        no_other_rank()
    }
}
