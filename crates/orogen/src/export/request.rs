//! What to export.

use crate::{
    Error, Observer, Result, Settings, Style, World, chunk::Span, contour::MAX_JOBS, edit::Stamp,
};
use glam::DVec3;

/// A box of the ground to mesh, and how. An [`Exporter`](crate::Exporter) does it.
///
/// ```
/// use orogen::{Export, Exporter, Gpu, World, glam::DVec3};
/// let ball = World::from_wgsl("fn density(p: vec3f) -> f32 { return 10.0 - length(p); }")?;
/// let gpu = Gpu::new()?;
/// let mut exporter = Exporter::new(&gpu.device, &gpu.queue, &ball, &[])?;
/// let mesh = exporter.mesh(&Export::new(DVec3::splat(-12.0), DVec3::splat(12.0)))?;
/// assert_eq!(mesh.triangles.len(), 2 * mesh.positions.len() - 4);
/// # Ok::<(), orogen::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Export {
    /// The box's lowest corner, in metres. Boxes that share a side share the vertices along it.
    pub min: DVec3,
    /// Its highest corner.
    pub max: DVec3,
    /// Caps the ground where the box cuts it, giving a solid.
    pub closed: bool,
    /// With `closed`: fills enclosed voids, and leaves out loose pieces of under a hundredth of the
    /// largest one's volume.
    pub solid: bool,
    /// Takes fewer triangles, within this many metres of the full mesh. The vertices along the box's
    /// sides stay, and a manifold stays one. It needs smooth style.
    pub simplify: Option<f64>,
    /// Subtracted from every position.
    pub origin: DVec3,
    /// Takes the levels of detail and seams that this observer would see, not full detail.
    pub seen_by: Option<Observer>,
    /// Whether to skip what the world's bounds rule out. The mesh is the same either way.
    pub reject: bool,
    /// The most chunks meshed at a time: 1 to 64. The mesh is the same for all.
    #[doc(hidden)]
    pub batch: usize,
    /// The most GPU memory for meshes on their way to the host, in bytes.
    pub memory_budget: u64,
}

impl Export {
    /// The most cells in a box at full detail: 2048³.
    pub const MAX_CELLS: u64 = 1 << 33;
    /// The most triangles in a mesh.
    pub const MAX_TRIANGLES: usize = 100_000_000;

    /// The open surface in a box, at full detail.
    pub fn new(min: DVec3, max: DVec3) -> Self {
        let memory_budget = Settings::default().memory_budget;
        Self {
            min,
            max,
            closed: false,
            solid: false,
            simplify: None,
            origin: DVec3::ZERO,
            seen_by: None,
            reject: true,
            batch: MAX_JOBS,
            memory_budget,
        }
    }

    /// Sets [`Export::closed`].
    #[must_use]
    pub fn with_closed(self, closed: bool) -> Self {
        Self { closed, ..self }
    }

    /// Sets [`Export::solid`].
    #[must_use]
    pub fn with_solid(self, solid: bool) -> Self {
        Self { solid, ..self }
    }

    /// Sets [`Export::simplify`].
    #[must_use]
    pub fn with_simplify(self, metres: f64) -> Self {
        Self { simplify: Some(metres), ..self }
    }

    /// Sets [`Export::origin`].
    #[must_use]
    pub fn with_origin(self, origin: DVec3) -> Self {
        Self { origin, ..self }
    }

    /// Sets [`Export::seen_by`].
    #[must_use]
    pub fn with_seen_by(self, observer: Observer) -> Self {
        Self { seen_by: Some(observer), ..self }
    }

    /// Sets [`Export::reject`].
    #[must_use]
    pub fn with_reject(self, reject: bool) -> Self {
        Self { reject, ..self }
    }

    /// Sets [`Export::memory_budget`].
    #[must_use]
    pub fn with_memory_budget(self, bytes: u64) -> Self {
        Self { memory_budget: bytes, ..self }
    }

    /// The error that meshing this box of `world` would start with, if any. It needs no GPU.
    pub fn check(&self, world: &World) -> Result<()> {
        let Self { min, max, .. } = *self;
        world.require_in_range("the box's corner", min)?;
        world.require_in_range("the box's corner", max)?;
        world.require_in_range("the origin", self.origin)?;
        let cells = self.samples(world).cost(world.chunk());
        let message = match self.seen_by {
            _ if !min.cmplt(max).all() => {
                format!("the box's min {min} must be below its max {max} on every axis")
            }
            _ if !(1..=MAX_JOBS).contains(&self.batch) => {
                format!("a batch is 1 to {MAX_JOBS} chunks, not {}", self.batch)
            }
            _ if self.solid && !self.closed => "only a closed mesh can be made solid".into(),
            _ if self.simplify.is_some_and(|metres| !(metres > 0.0 && metres.is_finite())) => {
                "the distance to simplify within must be above 0 metres".into()
            }
            _ if self.simplify.is_some() && world.style() == Style::Blocks => {
                "blocks cannot be simplified: their faces are merged already, and larger voxels give fewer".into()
            }
            Some(observer) => {
                return observer.check(world).and(self.widened(observer).check(world));
            }
            None if cells <= Self::MAX_CELLS => return Ok(()),
            None => format!(
                "the box takes {cells} cells, and the limit is {} (2048³): use a smaller box, larger voxels, tiles or levels of detail",
                Self::MAX_CELLS
            ),
        };
        Err(Error::Invalid(message))
    }

    /// The samples at which the edges of the mesh's quads start.
    pub(super) fn samples(&self, world: &World) -> Span {
        // A corner that is meant to be on a sample must not miss it by a rounding.
        let [first, end] = [self.min, self.max].map(|at| {
            (at / world.voxel() - world.style().sample_shift() - 1e-6).ceil().as_i64vec3()
        });
        match self.closed {
            true => Span { first: first - 1, last: end },
            false => Span { first, last: end - 1 },
        }
    }

    pub(super) fn chunks(&self, world: &World) -> Span {
        self.samples(world).chunks(world.chunk())
    }

    /// `observer` with a view that takes in the whole box, or the mesh would end early.
    pub(super) fn widened(&self, observer: Observer) -> Observer {
        let [to_min, to_max] =
            [self.min, self.max].map(|corner| (corner - observer.position).abs());
        let distance = observer.view_distance.max(1.1 * to_min.max(to_max).length());
        observer.with_view_distance(distance).with_collision_radius(0.0)
    }

    pub(super) fn cap(&self, world: &World) -> Option<Stamp> {
        self.closed.then(|| Stamp::keep(self.min, self.max, world))
    }
}
