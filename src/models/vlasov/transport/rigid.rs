//! Rigid motions of velocity space, `v → Rv + b`. Uniform fields `E` and `B` make one in any time.

use std::f64::consts::FRAC_PI_4;
use std::ops::{Add, Mul};

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DQuat, DVec3};

/// Shears push `f` outwards, by 8% in a turn through this angle.
const LARGEST_TURN: f64 = FRAC_PI_4;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Rigid {
    pub turn: DQuat,
    pub shift: DVec3,
}

/// The pieces that a turn through an `angle` is made in. Whole turns are dropped.
pub fn pieces_for(angle: f64) -> usize {
    ((angle.abs() / LARGEST_TURN).ceil() as usize).clamp(1, 4)
}

impl Rigid {
    pub const REST: Self = Self {
        turn: DQuat::IDENTITY,
        shift: DVec3::ZERO,
    };

    /// The solution of `v' = acceleration + v × gyration` over a `duration`.
    pub fn in_steady_fields(acceleration: DVec3, gyration: DVec3, duration: f64) -> Self {
        let frequency = gyration.length();
        if frequency == 0.0 {
            return Self {
                shift: acceleration * duration,
                ..Self::REST
            };
        }
        let (axis, (sine, cosine)) = (
            gyration / frequency,
            (-0.5 * frequency * duration).sin_cos(),
        );
        let along = axis * axis.dot(acceleration);
        let across = (acceleration.cross(axis) * sine - (acceleration - along) * cosine)
            * (2.0 * sine / frequency);
        Self {
            turn: DQuat::from_vec4((axis * sine).extend(cosine)),
            shift: along * duration + across,
        }
    }

    /// How it changes under `v' = acceleration + v × gyration`.
    pub fn rate(self, acceleration: DVec3, gyration: DVec3) -> Self {
        Self {
            turn: DQuat::from_vec4((-0.5 * gyration).extend(0.0)) * self.turn,
            shift: acceleration + self.shift.cross(gyration),
        }
    }

    /// From 0 to π.
    pub fn angle(self) -> f64 {
        2.0 * self.turn.xyz().length().atan2(self.turn.w.abs())
    }

    /// The motion of which so many `pieces` make this one.
    pub fn piece(self, pieces: usize) -> Self {
        if pieces == 1 {
            return Self {
                turn: self.turn.normalize(),
                ..self
            };
        }
        let axis = (self.turn.xyz() * self.turn.w.signum()).normalize_or_zero();
        let (sine, cosine) = (0.5 * self.angle() / pieces as f64).sin_cos();
        let turn = DQuat::from_vec4((axis * sine).extend(cosine));
        let powers = (1..pieces).fold(DMat3::IDENTITY, |sum, _| {
            DMat3::IDENTITY + DMat3::from_quat(turn) * sum
        });
        Self {
            turn,
            shift: powers.inverse() * self.shift,
        }
    }
}

impl Add for Rigid {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            turn: self.turn + other.turn,
            shift: self.shift + other.shift,
        }
    }
}

impl Mul<f64> for Rigid {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            turn: self.turn * factor,
            shift: self.shift * factor,
        }
    }
}
