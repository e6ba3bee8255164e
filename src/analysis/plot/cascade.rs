//! The energy spectrum of a flow that is forced at random.

use num_complex::Complex64;

use super::chart::{Curve, Panel, chart};
use crate::analysis::results::Results;
use crate::case::Physics;
use crate::error::Result;
use crate::grid::Block;
use crate::kernels::fft::block_fft::BlockFft;
use crate::kernels::fft::transform::Direction;
use crate::storage::{DataFile, Gallery, Series};

/// The energy for a unit of wave number, in shells of this `width` up to the last whole one.
fn spectrum(space: &Block, vorticity: &[f64], width: f64) -> Vec<f64> {
    let mut modes: Vec<Complex64> = vorticity.iter().map(Complex64::from).collect();
    BlockFft::new(space).apply(Direction::Forward, &mut modes);
    let highest = space
        .axes
        .iter()
        .map(|axis| axis.wave_number(axis.points / 2))
        .fold(f64::INFINITY, f64::min);
    let (mut shells, scale) = (
        vec![0.0; (highest / width) as usize],
        0.5 * space.cell_volume() / space.points() as f64 / width,
    );
    for (mode, amplitude) in modes.iter().enumerate().skip(1) {
        let k = space
            .indices(mode)
            .into_iter()
            .zip(&space.axes)
            .map(|(index, axis)| axis.wave_number(index))
            .fold(0.0, f64::hypot);
        if let Some(shell) = shells.get_mut((k / width).round() as usize) {
            *shell += scale * amplitude.norm_sqr() / (k * k);
        }
    }
    shells
}

/// The mean over the later half of the snapshots, with the slope of each cascade from the ring on.
pub fn draw(run: &Results, gallery: &mut Gallery) -> Result<()> {
    let Some((space, Physics::Flow(flow))) = run
        .case
        .as_ref()
        .map(|case| (&case.grid.space, &case.physics))
    else {
        return Ok(());
    };
    let Some(ring) = &flow.random_forcing else {
        return Ok(());
    };
    let [along, across] = [0, 1].map(|axis| space.axes[axis].wave_number(1));
    let (width, files) = (along.max(across), run.folder.list(Series::Snapshots)?);
    let read = |&file| {
        DataFile::open(&run.folder.file(file))
            .and_then(|file| file.array(&flow.unknown.mesh)?.read(0..space.points()))
            .ok()
    };
    let spectra: Vec<_> = files[files.len() / 2..]
        .iter()
        .filter_map(read)
        .map(|values| spectrum(space, &values, width))
        .collect();
    let Some(shells) = spectra.first().map(Vec::len).filter(|&shells| shells > 2) else {
        return Ok(());
    };
    let mean = |shell: usize| {
        spectra.iter().map(|spectrum| spectrum[shell]).sum::<f64>() / spectra.len() as f64
    };
    let radii = ring
        .modes
        .iter()
        .map(|&[x, y]| (x as f64 * along).hypot(y as f64 * across));
    let forced = ((radii.sum::<f64>() / ring.modes.len() as f64 / width).round() as usize)
        .clamp(1, shells - 1);
    let place = |shell: usize| (shell as f64 * width).log10();
    let onwards = |(shell, slope): (usize, f64)| {
        (
            place(shell),
            mean(forced) * (shell as f64 / forced as f64).powf(slope),
        )
    };
    let guide = Curve {
        label: "slopes -5/3 and -3".into(),
        points: [(1, -5.0 / 3.0), (forced, 0.0), (shells - 1, -3.0)]
            .map(onwards)
            .into(),
        is_guide: true,
    };
    let measured = Curve {
        label: "spectrum".into(),
        points: (1..shells)
            .map(|shell| (place(shell), mean(shell)))
            .collect(),
        is_guide: false,
    };
    let curves = vec![measured, guide];
    let panel = Panel {
        x_name: "log10 k".into(),
        y_name: "energy for a unit of k".into(),
        is_logarithmic: true,
        curves,
    };
    gallery.save("spectrum.png", &chart(&[panel]).to_png())
}
