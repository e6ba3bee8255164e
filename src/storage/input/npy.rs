//! NumPy's .npy files, mapped into memory so that a rank touches only its share.

use std::fs::File;
use std::path::Path;

use memmap2::Mmap;
use ndarray::{ArrayD, ArrayView, IxDyn, ShapeBuilder, Slice};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use crate::error::{Error, FileContext, Result};

pub struct Npy {
    pub shape: Vec<usize>,
    bytes: Mmap,
    /// Where the values start, and the bytes of each.
    offset: usize,
    size: usize,
    is_column_major: bool,
    is_big_endian: bool,
    /// The value of an entry's bits.
    decode: fn(u64) -> f64,
}

fn half_precision(bits: u64) -> f64 {
    let (exponent, fraction) = ((bits >> 10 & 31) as i32, (bits & 1023) as f64);
    let magnitude = match exponent {
        0 => libm::ldexp(fraction, -24),
        31 => f64::NAN,
        _ => libm::ldexp(1024.0 + fraction, exponent - 25),
    };
    if bits >> 15 == 1 {
        -magnitude
    } else {
        magnitude
    }
}

impl Npy {
    pub fn open(path: &Path) -> Result<Self> {
        // SAFETY: the map is only read. An input file must not be changed while a run starts.
        let bytes = File::open(path)
            .and_then(|file| unsafe { Mmap::map(&file) })
            .cannot("read", path)?;
        let mut rest = &bytes[..];
        let header = NpyHeader::from_reader(&mut rest).cannot("read", path)?;
        let unreadable = || {
            Error::input(format!(
                "{} does not hold real numbers of up to 64 bits",
                path.display()
            ))
        };
        let DType::Plain(kind) = header.dtype() else {
            return Err(unreadable());
        };
        let size = kind.size_field() as usize;
        let decode: fn(u64) -> f64 = match (kind.type_char(), size) {
            (TypeChar::Float, 8) => f64::from_bits,
            (TypeChar::Float, 4) => |bits| f32::from_bits(bits as u32).into(),
            (TypeChar::Float, 2) => half_precision,
            (TypeChar::Int, 8) => |bits| bits as i64 as f64,
            (TypeChar::Int, 4) => |bits| (bits as i32).into(),
            (TypeChar::Int, 2) => |bits| (bits as i16).into(),
            (TypeChar::Int, 1) => |bits| (bits as i8).into(),
            (TypeChar::Uint | TypeChar::Bool, 1..=8) => |bits| bits as f64,
            _ => return Err(unreadable()),
        };
        let shape: Vec<usize> = header
            .shape()
            .iter()
            .map(|&points| points as usize)
            .collect();
        if shape
            .iter()
            .try_fold(size, |bytes, &points| bytes.checked_mul(points))
            .is_none_or(|needed| needed > rest.len())
        {
            return Err(Error::input(format!("{} is cut short", path.display())));
        }
        let is_column_major = header.order() == Order::Fortran;
        let is_big_endian = kind.endianness() == Endianness::Big;
        Ok(Self {
            shape,
            offset: bytes.len() - rest.len(),
            size,
            is_column_major,
            is_big_endian,
            decode,
            bytes,
        })
    }

    pub fn read_box(&self, slices: &[Slice]) -> ArrayD<f64> {
        match self.size {
            1 => self.read_entries::<1>(slices),
            2 => self.read_entries::<2>(slices),
            4 => self.read_entries::<4>(slices),
            _ => self.read_entries::<8>(slices),
        }
    }

    fn read_entries<const SIZE: usize>(&self, slices: &[Slice]) -> ArrayD<f64> {
        let entries = self.bytes[self.offset..].as_chunks::<SIZE>().0;
        let whole = ArrayView::from_shape(IxDyn(&self.shape).set_f(self.is_column_major), entries)
            .expect("the length was checked");
        whole
            .slice_each_axis(|axis| slices[axis.axis.0])
            .mapv(|mut entry| {
                if !self.is_big_endian {
                    entry.reverse();
                }
                (self.decode)(
                    entry
                        .iter()
                        .fold(0, |bits, &byte| bits << 8 | u64::from(byte)),
                )
            })
    }
}
