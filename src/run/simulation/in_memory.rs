//! A state that a script saves, restores or changes. Arrays are in the order of a file.

use super::migration;
use super::{Simulation, initial, stored};
use crate::case::Case;
use crate::error::Result;
use crate::models::{self, layout};
use crate::parallel::World;
use crate::storage::Header;

impl Simulation {
    /// All that [`Self::restore`] needs beside the case.
    pub(crate) fn save(&self) -> (Header, Vec<Vec<f64>>) {
        let (unknowns, (means, of_means)) = (
            self.case.unknowns().zip(self.state().iter()),
            self.unfinished_means(),
        );
        let meshes =
            unknowns.map(|(unknown, slab)| layout::to_mesh(&self.world, unknown, slab, ""));
        (
            self.header(means),
            meshes.chain(of_means).map(|mesh| mesh.values).collect(),
        )
    }

    pub(crate) fn restore(
        world: &World,
        mut case: Case,
        header: Header,
        arrays: &[Vec<f64>],
    ) -> Result<Self> {
        let matrices = case
            .unknowns()
            .zip(arrays)
            .map(|(unknown, values)| layout::from_file_order(world, unknown, values));
        let state = stored::assemble(world, &case, matrices.collect(), &header)?;
        case.inherit_epsilon(
            &Case::parse(&header.case_text, &[])?,
            migration::old_amplitudes(&header),
        )?;
        let mut of_means = arrays[state.len()..].iter();
        let mut simulation = Self::at(
            world,
            case,
            state,
            header.clock,
            header.origin,
            &header.control,
        )?;
        simulation.restore_means(&header.means, |_| {
            Ok(of_means.next().cloned().unwrap_or_default())
        })?;
        Ok(simulation)
    }

    /// Replaces those of [`Case::inputs`] that have an array. It changes nothing if one is bad.
    pub(crate) fn replace(&mut self, arrays: &[Option<Vec<f64>>]) -> Result<()> {
        let (world, case, count) = (&self.world, &self.case, self.case.unknowns().count());
        let mut slabs = Vec::new();
        for (index, (unknown, values)) in case.inputs().zip(arrays).enumerate() {
            let Some(values) = values else { continue };
            let slab = layout::from_file_order(world, unknown, values);
            initial::check_values(case, unknown, &slab)?;
            slabs.extend((index < count).then_some((index, slab)));
        }
        let (mut fields, parts) = (
            self.state().fields.clone(),
            arrays.get(count..).unwrap_or_default(),
        );
        for (part, values) in case.field_parts().iter().zip(parts) {
            let pairs = fields.iter_mut().zip(values.iter().flatten());
            pairs.for_each(|(at, value)| at[usize::from(part.is_magnetic)][part.axis] = *value);
        }
        if parts.iter().any(Option::is_some) {
            // The mesh `E` includes the field of the charges, which is computed anew.
            models::of(case).admit_fields(case, self.state(), &mut fields, [true, false])?;
        }

        let state = self.solver.state_mut();
        state.fields = fields;
        let mut sizes = self.control.scales().to_vec();
        for (index, slab) in slabs {
            sizes[index] = self.watchdog.amplitude(case, index, &slab);
            let (norms, norm_bound) = (
                self.watchdog.norms(case, index, &slab),
                state.norm_bounds[index],
            );
            (state[index], state.norm_bounds[index]) =
                (slab, [0, 1].map(|norm| norms[norm].max(norm_bound[norm])));
        }
        let (control, _, now) = &mut self.parts();
        control.follow(now, &sizes);
        control.doubt();
        for (index, meshes) in self.averaged().into_iter().enumerate() {
            self.means[index].jump_to(meshes);
        }
        let first = self.measure().to_vec();
        self.keep_vigil_from(&first);
        Ok(())
    }
}
