//! A state on its way to and from a file. Its checksum is part of the file format, and does not
//! depend on the number of ranks.

use crate::models::layout;
use crate::storage::DataFile;
use std::path::Path;

use crate::case::{Case, Unknown};
use crate::error::{Error, Result};
use crate::hash::{GOLDEN, scramble};
use crate::models::State;
use crate::parallel::{Slab, World};
use crate::storage::{Clock, Header, Origin};

fn mix(place: usize, word: u64) -> u64 {
    scramble(word ^ (place as u64 + 1).wrapping_mul(GOLDEN))
}

/// The exclusive or of [`mix`] over this rank's values of an unknown, whose first value has the
/// place `first`.
fn mix_values(unknown: &Unknown, slab: &Slab, first: usize) -> u64 {
    let (row_step, column_step) = if unknown.columns_first {
        (1, unknown.rows.points())
    } else {
        (unknown.columns.points(), 1)
    };
    let mut sum = 0;
    for row in slab.rows() {
        for (column, value) in slab.row(row).iter().enumerate() {
            sum ^= mix(
                first + row * row_step + column * column_step,
                value.to_bits(),
            );
        }
    }
    sum
}

/// Tells one input array from another.
pub fn fingerprint(world: &World, unknown: &Unknown, slab: &Slab) -> u64 {
    world.xor(mix_values(unknown, slab, 0))
}

/// The exclusive or of [`mix`] over all values of the state in the order of the file, and then over
/// the header.
fn checksum(world: &World, case: &Case, state: &[Slab], header: &Header) -> u64 {
    let (mut sum, mut first) = (0, 0);
    for (unknown, slab) in case.unknowns().zip(state) {
        sum ^= mix_values(unknown, slab, first);
        first += unknown.points();
    }
    world.xor(sum) ^ mix_header(header, first)
}

fn mix_header(header: &Header, first: usize) -> u64 {
    let clock = header.clock;
    let reals = [clock.time, clock.time_carry, clock.last_step]
        .into_iter()
        .chain(
            header
                .origin
                .amplitudes
                .iter()
                .chain(&header.losses)
                .chain(&header.budgets)
                .chain(&header.fields)
                .copied(),
        );
    let words = [clock.step]
        .into_iter()
        .chain(reals.map(f64::to_bits))
        .chain(
            header
                .case_text
                .bytes()
                .chain(header.control.bytes())
                .chain(header.means.bytes())
                .map(u64::from),
        );
    words
        .zip(first..)
        .fold(0, |sum, (word, place)| sum ^ mix(place, word))
}

/// All of a state but its matrices, which a file holds as meshes.
pub fn header(
    world: &World,
    case: &Case,
    state: &State,
    clock: Clock,
    origin: &Origin,
    [control, means]: [String; 2],
) -> Header {
    let mut header = Header {
        clock,
        origin: origin.clone(),
        losses: state.losses.concat(),
        budgets: state.norm_bounds.concat(),
        fields: bytemuck::cast_slice(&state.fields).into(),
        control,
        means,
        case_text: case.text.clone(),
        checksum: 0,
    };
    header.checksum = checksum(world, case, state, &header);
    header
}

/// The state in a file of this `case`, if it is the one that was written.
pub fn read(world: &World, case: &Case, path: &Path, header: &Header) -> Result<State> {
    let matrices = case
        .unknowns()
        .map(|unknown| read_stored(world, unknown, path));
    assemble(world, case, matrices.collect::<Result<_>>()?, header)
}

/// The state of these `matrices` and of a `header`, if they belong together.
pub fn assemble(world: &World, case: &Case, matrices: Vec<Slab>, header: &Header) -> Result<State> {
    let mut state = State::new(case, matrices);
    if checksum(world, case, &state, header) != header.checksum {
        return Err(Error::storage("it is corrupt: its checksum does not match"));
    }
    state.losses = header.losses.as_chunks().0.into();
    state.norm_bounds = header.budgets.as_chunks().0.into();
    state.fields = bytemuck::cast_slice(&header.fields).into();
    Ok(state)
}

/// Fails if the file is one of ours, and holds a state that is not the one that was written. It reads
/// in pieces, each rank some.
pub fn verify(world: &World, path: &Path) -> Result<()> {
    let departure = || -> Result<u64> {
        let Some(file) = DataFile::open(path).ok().filter(DataFile::has_checksum) else {
            return Ok(0);
        };
        let (header, names) = (file.header()?, file.mesh_names()?);
        // A later release may know keys that this one does not.
        let case = Case::parse(&header.case_text, &[]).ok();
        let Some(case) =
            case.filter(|case| case.unknowns().all(|unknown| names.contains(&unknown.mesh)))
        else {
            return Ok(0);
        };
        let (mut sum, mut first) = (0, 0);
        for unknown in case.unknowns() {
            let array = file.array(&unknown.mesh)?;
            for piece in array.pieces().skip(world.rank).step_by(world.size) {
                let places = array
                    .read(piece.clone())?
                    .into_iter()
                    .zip(first + piece.start..);
                sum = places.fold(sum, |sum, (value, place)| sum ^ mix(place, value.to_bits()));
            }
            first += array.size();
        }
        Ok(if world.is_root() {
            sum ^ mix_header(&header, first) ^ header.checksum
        } else {
            sum
        })
    };
    if world.xor(world.agree(departure())?) == 0 {
        return Ok(());
    }
    Err(Error::storage(format!(
        "{} is corrupt: its checksum does not match\nhelp: if you changed it on purpose, delete the attribute `checksum` of its group `vlasov_idc`",
        path.display()
    )))
}

/// Each rank reads its share of an unknown from a snapshot.
pub fn read_stored(world: &World, unknown: &Unknown, file: &Path) -> Result<Slab> {
    let share = DataFile::open(file)
        .and_then(|opened| opened.array(&unknown.mesh))
        .and_then(|array| {
            if array.shape != unknown.shape() {
                return Err(Error::storage(format!(
                    "`{}` does not have the shape of its grid",
                    unknown.mesh
                )));
            }
            array.read(layout::file_share(world, unknown))
        });
    Ok(layout::from_file_order(
        world,
        unknown,
        &world.agree(share)?,
    ))
}
