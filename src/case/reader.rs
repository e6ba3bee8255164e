//! Reads the keys that all models share: axes, initial data and formulas.

use std::path::Path;

use toml::Value;

use super::input::constants::Constants;
use super::input::document::{Checked, Problem, choose, deserialize};
use super::input::file::{AxisTable, DatasetTable, GridTable, InitialTable, Number};
use super::{ArraySource, Driver, Equation, Initial, Unknown};
use crate::figures::exact;
use crate::formula::Formula;
use crate::grid::{Axis, Block, Boundary};
use crate::kernels::sweep::Reconstruction;

/// Every rank holds whole rows and whole columns, and counts them in 32 bits.
const MOST_POINTS_IN_A_BLOCK: f64 = (1u32 << 29) as f64;

/// The axes that a table could have, and those that it has.
pub type AxisSlots<'a> = Vec<(&'static str, Option<&'a mut AxisTable>)>;

/// Those of space, and those of velocity.
pub fn grid_slots(grid: &mut GridTable) -> [AxisSlots<'_>; 2] {
    let (y, z) = (grid.y.as_mut(), grid.z.as_mut());
    let velocity = velocity_slots([&mut grid.v, &mut grid.vx, &mut grid.vy, &mut grid.vz]);
    [vec![("x", Some(&mut grid.x)), ("y", y), ("z", z)], velocity]
}

pub fn velocity_slots(axes: [&mut Option<AxisTable>; 4]) -> AxisSlots<'_> {
    ["v", "vx", "vy", "vz"]
        .into_iter()
        .zip(axes.map(Option::as_mut))
        .collect()
}

/// Fills in defaults as it reads.
pub struct Reader<'a> {
    pub equation: Equation,

    /// Of space and of velocity. None is `auto`, which takes one that fits.
    pub reconstructions: [Option<Reconstruction>; 2],
    pub constants: &'a Constants<'a>,
    /// What paths are relative to.
    pub folder: &'a Path,
    /// These two grow as it reads.
    pub axes: Vec<(String, Axis)>,
    pub drivers: Vec<Driver>,
}

impl Reader<'_> {
    /// Refuses any of these `tables` that is present, since it belongs to an `other` model.
    pub fn refuse_tables(&self, tables: &[(&str, bool)], other: &str) -> Checked<()> {
        let Some((table, _)) = tables.iter().find(|(_, is_present)| *is_present) else {
            return Ok(());
        };
        let what = format!("{} has no such table", self.equation.name());
        let help = format!("remove it; it is for {other}");
        Err(Problem::new(table, what, help))
    }

    pub fn refuse_axes(
        &self,
        table: &str,
        slots: &AxisSlots,
        wanted: &[&str],
        help: &str,
    ) -> Checked<()> {
        match slots
            .iter()
            .find(|(name, axis)| axis.is_some() && !wanted.contains(name))
        {
            Some((name, _)) => Err(Problem::new(
                &format!("{table}.{name}"),
                "this axis does not belong here",
                help,
            )),
            None => Ok(()),
        }
    }

    pub fn block(&mut self, table: &str, slots: AxisSlots, wanted: &[&str]) -> Checked<Block> {
        let help = match self.equation {
            Equation::Vlasov => {
                "the axes are x, v; or x, vx, vy with any of y, vz; or x, y, z, vx, vy, vz"
            }
            _ => "a flow has the axes x and y",
        };
        self.refuse_axes(table, &slots, wanted, help)?;
        let mut axes = Vec::new();
        for (name, axis) in slots.into_iter().filter(|(name, _)| wanted.contains(name)) {
            let key = format!("{table}.{name}");
            let missing = || {
                Problem::new(
                    &key,
                    "this axis is missing",
                    format!("add {name} = {{ min = -6, max = 6, points = 64 }}; {help}"),
                )
            };
            axes.push(self.axis(&key, name, axis.ok_or_else(missing)?)?);
            if axes.iter().map(|axis| axis.points as f64).product::<f64>() > MOST_POINTS_IN_A_BLOCK
            {
                let help = "use fewer points; space and velocity can have 2^29 each";
                let what = "the grid is too large for the memory of any rank";
                return Err(Problem::new(&format!("{key}.points"), what, help));
            }
        }
        Ok(Block { axes })
    }

    fn axis(&mut self, key: &str, name: &'static str, table: &mut AxisTable) -> Checked<Axis> {
        let [min_key, max_key, points_key, boundary_key] =
            ["min", "max", "points", "boundary"].map(|part| format!("{key}.{part}"));
        let min = self.constants.real(&min_key, &table.min)?;
        let max = self.constants.real(&max_key, &table.max)?;
        let points = self.constants.count(&points_key, &table.points)?;
        let options = [
            ("periodic", Boundary::Periodic),
            ("zero", Boundary::Zero),
            ("walls", Boundary::Walls),
        ];
        let boundary_name = table
            .boundary
            .get_or_insert("periodic".into())
            .trim()
            .to_lowercase();
        let axis = Axis {
            name,
            min,
            max,
            points,
            boundary: choose(&boundary_key, &boundary_name, &options)?,
        };

        let method = self.reconstructions[usize::from(name.starts_with('v'))]
            .unwrap_or(Reconstruction::Weno { order: 3 });
        let fewest = method.fewest_points();
        if max <= min {
            let what = format!("max = {} is not above min = {}", exact(max), exact(min));
            let help = "make max larger than min";
            return Err(Problem::new(&max_key, what, help));
        }
        if !(1e-100..1e100).contains(&axis.length()) {
            let what = format!("a length of {:e} cannot be computed with", axis.length());
            let help = "use normalised units";
            return Err(Problem::new(&max_key, what, help));
        }
        // Nothing varies along a space axis of one point, so nothing is swept there.
        let may_be_single = self.equation == Equation::Vlasov && !name.starts_with('v');
        if points < fewest && !(points == 1 && may_be_single) {
            let what = format!("{points} points are too few for the stencil of {method}");
            let help = format!("use at least {fewest}");
            return Err(Problem::new(&points_key, what, help));
        }
        if axis.boundary == Boundary::Zero && self.equation != Equation::Vlasov {
            let what = "the sweeps of a flow are periodic";
            let help = "remove the key; flow.boundary = \"isolated\" removes the images of the box";
            return Err(Problem::new(&boundary_key, what, help));
        }
        if axis.boundary == Boundary::Walls && (name != "x" || self.equation != Equation::Vlasov) {
            let what = "walls are only for the x of a plasma";
            let help = "remove the key";
            return Err(Problem::new(&boundary_key, what, help));
        }
        if axis.boundary != Boundary::Periodic && method == Reconstruction::Fourier {
            let what = "fourier needs a periodic axis";
            let help = "use periodic, or a scheme.space such as linear9; scheme.space.x and scheme.space.v may differ";
            return Err(Problem::new(&boundary_key, what, help));
        }
        self.axes.push((key.into(), axis.clone()));
        Ok(axis)
    }

    pub fn sole_unknown(
        &mut self,
        table: &mut Option<InitialTable>,
        rows: Block,
        columns: Block,
    ) -> Checked<Unknown> {
        let name = self.equation.unknown();
        let key = format!("initial.{name}");
        let mut value = None;
        for (other, given) in table.iter_mut().flat_map(|table| {
            [
                ("f", &mut table.f),
                ("rho", &mut table.rho),
                ("omega", &mut table.omega),
            ]
        }) {
            if other == name {
                value = given.as_mut();
            } else if given.is_some() {
                let what = format!("{} has no `{other}`", self.equation.name());
                let help = format!("its unknown is `{name}`");
                return Err(Problem::new(&format!("initial.{other}"), what, help));
            }
        }
        let value = value.ok_or_else(|| {
            Problem::new(
                &key,
                "this key is missing",
                format!("add {name} = \"a formula\" under [initial]"),
            )
        })?;
        self.unknown(key, String::new(), value, [rows, columns])
    }

    pub fn unknown(
        &mut self,
        key: String,
        suffix: String,
        value: &mut Value,
        [rows, columns]: [Block; 2],
    ) -> Checked<Unknown> {
        let mesh = format!("{}{suffix}", self.equation.unknown());
        let initial = Initial::Formula(Formula::default());

        let mut unknown = Unknown {
            mesh,
            suffix,

            rows,
            columns,
            columns_first: self.equation == Equation::Vlasov,
            initial,
            key,
        };
        unknown.initial = self.initial(&unknown, value)?;
        Ok(unknown)
    }

    /// A formula of an unknown's axes, or an array.
    pub fn initial(&mut self, unknown: &Unknown, value: &mut Value) -> Checked<Initial> {
        if let Value::Table(table) = value {
            return self.dataset(unknown, table);
        }
        let help = "give a formula in quotes, or { file = \"f0.h5\", dataset = \"f\" }";
        let number = value
            .clone()
            .try_into()
            .map_err(|_| Problem::new(&unknown.key, "wrong kind of value", help))?;
        let variables: Vec<_> = unknown.axes().iter().map(|axis| axis.name).collect();
        Ok(Initial::Formula(self.constants.formula(
            &unknown.key,
            &number,
            &variables,
        )?))
    }

    fn dataset(&mut self, unknown: &Unknown, table: &mut toml::Table) -> Checked<Initial> {
        let DatasetTable {
            file,
            dataset,
            axes,
            resample,
        } = deserialize(&unknown.key, table.clone())?;
        if resample && axes.is_some() {
            let what = "a snapshot names its own axes";
            let help = "remove the key";
            return Err(Problem::new(&format!("{}.axes", unknown.key), what, help));
        }
        let dataset = dataset.unwrap_or_else(|| unknown.mesh.clone());
        let unusable = |cause: std::io::Error| {
            Problem::new(
                &format!("{}.file", unknown.key),
                cause.to_string(),
                "give the path of an HDF5 or a .npy file",
            )
        };
        let file = std::path::absolute(self.folder.join(file)).map_err(unusable)?;
        table.insert("file".into(), file.to_string_lossy().as_ref().into());
        table.insert("dataset".into(), dataset.as_str().into());

        let axes = axes.map(|names| axis_order(unknown, &names)).transpose()?;
        Ok(Initial::Array(ArraySource {
            file,
            dataset,
            axes,
            is_resampled: resample,
            thinning: vec![1; unknown.axes().len()],
        }))
    }

    /// A number that damps, and is zero if it is absent.
    pub fn rate(&mut self, key: &str, number: &Option<Number>) -> Checked<f64> {
        let value = number
            .as_ref()
            .map_or(Ok(0.0), |number| self.constants.real(key, number))?;
        if value < 0.0 {
            let what = format!(
                "{} is negative, so it would amplify what it should damp",
                exact(value)
            );
            return Err(Problem::new(key, what, "use a value of 0 or more"));
        }

        Ok(value)
    }

    /// A formula of `axes` and `t`, which should be periodic.
    pub fn driver(&mut self, key: &str, number: &Number, axes: &[Axis]) -> Checked<Formula> {
        self.driver_of(key, number, axes, &["t"], true)
    }

    /// The driver of a `key`, unless its formula is zero.
    pub fn driver_at(&mut self, key: &str) -> Option<&mut Driver> {
        self.drivers.iter_mut().find(|driver| driver.key == key)
    }

    /// A formula of `axes`, and of `further` variables.
    pub fn driver_of(
        &mut self,
        key: &str,
        number: &Number,
        axes: &[Axis],
        further: &[&str],
        is_periodic: bool,
    ) -> Checked<Formula> {
        let mut variables: Vec<_> = axes.iter().map(|axis| axis.name).collect();
        variables.extend(further);
        let formula = self.constants.formula(key, number, &variables)?;
        if !formula.is_zero() {
            self.drivers.push(Driver {
                key: key.into(),
                axes: axes.into(),
                inputs: Vec::new(),
                formula: formula.clone(),
                is_periodic,
            });
        }
        Ok(formula)
    }
}

/// The place of each of `names` among the unknown's axes.
fn axis_order(unknown: &Unknown, names: &[String]) -> Checked<Vec<usize>> {
    let ours: Vec<_> = unknown.axes().iter().map(|axis| axis.name).collect();
    let order: Vec<usize> = names
        .iter()
        .filter_map(|name| ours.iter().position(|own| *own == name.trim()))
        .collect();
    if names.len() == ours.len() && (0..ours.len()).all(|axis| order.contains(&axis)) {
        return Ok(order);
    }
    let what = format!("{names:?} is not an order of the grid's axes");
    let help = format!("list each of {ours:?} once");
    Err(Problem::new(&format!("{}.axes", unknown.key), what, help))
}
