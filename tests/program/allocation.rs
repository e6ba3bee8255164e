//! Steps and history rows allocate nothing.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use crate::support::start;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: it only counts, and leaves the work to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

thread_local!(static MAPPINGS: Cell<usize> = const { Cell::new(0) });

/// Grids map their memory, which the allocator never sees. This takes the place of the C library's.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[unsafe(no_mangle)]
unsafe extern "C" fn mmap64(
    address: *mut libc::c_void,
    length: usize,
    protection: i32,
    flags: i32,
    file: i32,
    offset: i64,
) -> *mut libc::c_void {
    MAPPINGS.set(MAPPINGS.get() + 1);
    // SAFETY: the caller's promise.
    unsafe { libc::mmap(address, length, protection, flags, file, offset) }
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn the_memory_of_grids_is_counted() {
    start("weak-landau", "");
    assert!(MAPPINGS.get() > 0);
}

#[test]
fn the_time_loop_does_not_allocate() {
    for (case, overrides) in [
        ("weak-landau", ""),
        (
            "weak-landau",
            "scheme.time=IDC-Strang4J2 scheme.space=linear3 external.Ex=0.1*sin(x/2-t)",
        ),
        (
            "weak-landau",
            "scheme.time=split6-vp scheme.space=fourier grid.x.points=37",
        ),
        ("ion-acoustic", ""),
        ("sheath", ""),
        (
            "recycling-sheath",
            "constants.emission=0.2 walls.right.reflect=0.1 time.dt=0.1 time.monitor=false",
        ),
        ("two-temperatures", "scheme.time=IDC3J3"),
        ("forced-turbulence", "grid.x.points=48 grid.y.points=48"),
        (
            "light-pulse",
            "grid.x.points=2048 species.electrons.vx.points=8 species.electrons.vy.points=8",
        ),
        ("diode", "walls.right.reflect=true"),
        ("bernstein", "scheme.time=IDC3J3 time.cfl=0.2"),
        (
            "collisional-landau",
            "source.loss=v^2*t field.screening_length=1 field.background=cos(x/2)",
        ),
        ("shock-tube", "scheme.time=strang source.gain=t"),
        (
            "kolmogorov",
            "flow.forcing=sin(y-t) flow.mean_velocity=[1,1]",
        ),
        ("kolmogorov", "scheme.time=split4 flow.drag=1"),
        ("shear-layer", "scheme.time=IDC-Strang3J1"),
        (
            "landau-3d3v",
            "scheme.space=weno3 grid.vx.points=4 grid.vy.points=4",
        ),
    ] {
        let mut simulation = start(case, overrides);
        let mut advance = |steps| {
            for _ in 0..steps {
                simulation.step().unwrap();
                simulation.diagnostic("mass").unwrap();
            }
            [ALLOCATIONS.get(), MAPPINGS.get()]
        };
        assert_eq!(advance(1), advance(8), "{case} {overrides}");
        assert_eq!(simulation.steps(), 9);
    }
}
