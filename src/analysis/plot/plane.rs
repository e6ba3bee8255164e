//! A mesh reduced to two axes and to the size of a picture. It is read in pieces, so it may be
//! larger than memory.

use ndarray::Array2;

use crate::error::Result;
use crate::figures::{exact, significant};
use crate::grid::{Axis, Block};
use crate::storage::DataFile;

/// The largest picture of a plane, in pixels.
pub const SIZE: [usize; 2] = [640, 512];

/// Which plane of which mesh. Its other axes are integrated over.
#[derive(Clone, PartialEq)]
pub struct Subject {
    pub name: String,
    mesh: String,
    kept: [usize; 2],
    /// Whether the mean along the first axis is taken off.
    pub is_perturbation: bool,
}

impl Subject {
    /// What is worth a picture in a snapshot: the state and its projections, and a two-dimensional
    /// `rho` or electromagnetic field. Failing those, any plane will do.
    pub fn all_in(file: &DataFile) -> Result<Vec<Self>> {
        let (mut planes, mut projections) = (Vec::new(), Vec::new());
        for mesh in file.mesh_names()? {
            let axes = file.axes(&mesh)?;
            let (subject, space) = (
                |name, kept| Self {
                    name,
                    mesh: mesh.clone(),
                    kept,
                    is_perturbation: false,
                },
                axes.iter()
                    .filter(|axis| !axis.name.starts_with('v'))
                    .count(),
            );
            if axes.len() == 2 {
                planes.push(subject(mesh.replace('/', "_"), [0, 1]));
            } else if axes.len() > 2 && space < axes.len() {
                let pairs = (0..space)
                    .map(|axis| [axis, space + axis])
                    .chain([[space, space + 1]]);
                projections.extend(pairs.map(|[a, b]| {
                    subject(format!("{mesh}_{}_{}", axes[a].name, axes[b].name), [a, b])
                }));
            }
        }
        let is_state = |plane: &Self| plane.name.starts_with('f');
        if !planes.iter().any(is_state) {
            planes.append(&mut projections);
        }
        let is_electromagnetic = planes.iter().any(|plane| plane.mesh.starts_with("B/"));
        let is_chief = |plane: &Self| {
            let is_field = is_electromagnetic && plane.mesh.starts_with(['E', 'B']);
            is_state(plane) || is_field || ["rho", "omega"].contains(&&*plane.name)
        };
        if planes.iter().any(is_chief) {
            planes.retain(is_chief);
        }
        let mut perturbations = Vec::new();
        for plane in planes.iter().filter(|plane| is_state(plane)) {
            let [across, up] = plane
                .kept
                .map(|axis| file.axes(&plane.mesh).map(|axes| axes[axis].name));
            if across? == "x" && up?.starts_with('v') {
                perturbations.push(Self {
                    name: format!("delta_{}", plane.name),
                    is_perturbation: true,
                    ..plane.clone()
                });
            }
        }
        Ok([planes, perturbations].concat())
    }
}

pub struct Plane {
    pub name: String,
    pub time: f64,
    pub axes: [Axis; 2],
    /// Means over blocks of points, if there are more than pixels.
    pub image: Array2<f64>,
    /// All points along each axis, through the middle of the other.
    pub cuts: [Vec<f64>; 2],
}

impl Plane {
    pub fn read(file: &DataFile, subject: &Subject) -> Result<Self> {
        let array = file.array(&subject.mesh)?;
        let block = Block {
            axes: file.axes(&subject.mesh)?,
        };
        let axes = subject.kept.map(|axis| block.axes[axis].clone());
        let strides = subject.kept.map(|axis| block.stride(axis));
        let points = [axes[0].points, axes[1].points];
        let pixels = [0, 1].map(|side| points[side].min(SIZE[side]));
        let weight = block.cell_volume() / (axes[0].spacing() * axes[1].spacing());

        let mut image = Array2::zeros(pixels);
        let mut counts = Array2::<f64>::zeros(pixels);
        let mut cuts = points.map(|points| vec![0.0; points]);
        for piece in array.pieces() {
            for (flat, value) in piece.clone().zip(array.read(piece)?) {
                let index = [0, 1].map(|side| flat / strides[side] % points[side]);
                let pixel = [0, 1].map(|side| index[side] * pixels[side] / points[side]);
                image[pixel] += weight * value;
                counts[pixel] += 1.0;
                (0..2)
                    .filter(|side| index[1 - side] == points[1 - side] / 2)
                    .for_each(|side| cuts[side][index[side]] += weight * value);
            }
        }
        let mut image = image / (counts * (points[0] * points[1]) as f64 / block.points() as f64);
        if subject.is_perturbation {
            let mean = image
                .mean_axis(ndarray::Axis(0))
                .expect("at least one point");
            image -= &mean;
        }
        Ok(Self {
            name: subject.name.clone(),
            time: file.header()?.clock.time,
            axes,
            image,
            cuts,
        })
    }

    pub fn title(&self) -> String {
        format!("{} at t = {}", self.name, self.rounded_time())
    }

    pub fn rounded_time(&self) -> String {
        significant(self.time, 6)
    }

    /// The plane less a constant, which its name then states.
    pub fn less(mut self, offset: f64) -> Self {
        if offset != 0.0 {
            self.image
                .iter_mut()
                .chain(self.cuts.iter_mut().flatten())
                .for_each(|value| *value -= offset);
            self.name = format!(
                "{} {} {}",
                self.name,
                if offset > 0.0 { '-' } else { '+' },
                exact(offset.abs())
            );
        }
        self
    }

    /// A round number near the values if they differ too little for the ticks of an axis, or else
    /// zero.
    pub fn large_offset(&self) -> f64 {
        const LARGE: f64 = 1e3;
        let mean = self.image.mean().unwrap_or(0.0);
        let spread = self
            .image
            .fold(0.0, |most: f64, value| most.max((value - mean).abs()));
        let digits = (mean.abs() / spread).log10().floor();
        if mean.abs() > LARGE * spread && digits < 14.0 {
            significant(mean, digits as usize).parse().unwrap_or(mean)
        } else {
            0.0
        }
    }
}
