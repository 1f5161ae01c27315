//! Ground that a stroke has cut free: it is taken out of the terrain, falls, lies a while, and shrinks away.

use glam::{DVec3, Quat, Vec3};
use orogen::{
    ChunkId, Edit, Matter, Mesh, Observer, Op, Piece, PieceFinder, Result, Shape, Terrain, wgpu,
};
use rapier3d::prelude::*;
use std::{collections::HashMap, sync::Arc};

/// The largest piece that falls, and the widest brush that is searched round, in voxels.
const PIECE_VOXELS: f64 = 24.0;
const BRUSH_VOXELS: f64 = 96.0;
const MAX_PIECES: usize = 32;
const LIFE_SECONDS: f32 = 20.0;
const SHRINK_SECONDS: f32 = 1.0;
const STEP_SECONDS: f32 = 1.0 / 60.0;
/// The longest that a piece waits for its own shape to leave the collision meshes.
const HOLD_SECONDS: f32 = 2.0;
/// Rapier works in f32, so it is started anew this many metres from its origin.
const PHYSICS_REACH: f64 = 2000.0;

/// A piece as it is to be drawn.
pub struct Placed<'a> {
    pub mesh: &'a Arc<Mesh>,
    pub position: DVec3,
    pub rotation: Quat,
    pub scale: f32,
}

struct Body {
    mesh: Arc<Mesh>,
    handle: RigidBodyHandle,
    radius: f64,
    age: f32,
}

#[derive(Default)]
pub struct Debris {
    finder: Option<PieceFinder>,
    /// The edits of the stroke that is under way.
    unsearched: Vec<Edit>,
    /// Oldest first.
    bodies: Vec<Body>,
    physics: Option<(PhysicsWorld, DVec3)>,
    ground: HashMap<ChunkId, (Arc<Mesh>, ColliderHandle)>,
}

impl Debris {
    /// The first call for a terrain compiles shaders.
    pub fn finder(terrain: &Terrain) -> Result<PieceFinder> {
        PieceFinder::new(terrain, PIECE_VOXELS * terrain.world().voxel())
    }

    pub fn notice(&mut self, edits: &[Edit], voxel: f64) {
        let is_worth_it = |edit: &&Edit| match edit.shape {
            Shape::Path { width, .. } => edit.op == Op::Dig && width <= BRUSH_VOXELS * voxel,
            shape => 2.0 * shape.half_size().max_element() <= BRUSH_VOXELS * voxel,
        };
        // Each click lays a path anew.
        self.unsearched.pop_if(|last| !last.points.is_empty() && !edits.is_empty());
        self.unsearched.extend(edits.iter().filter(is_worth_it).cloned());
    }

    /// Whether a search or a fall is under way.
    pub fn is_busy(&self) -> bool {
        !self.bodies.is_empty() || self.finder.as_ref().is_some_and(|finder| !finder.is_idle())
    }

    /// Searches round a stroke once it has ended, and takes what is found out of the ground, as part
    /// of the last step. Returns whether it has.
    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        terrain: &mut Terrain,
        is_stroking: bool,
    ) -> Result<bool> {
        let finder = match &mut self.finder {
            Some(finder) => finder,
            None if self.unsearched.is_empty() => return Ok(false),
            none => none.insert(Self::finder(terrain)?),
        };
        if !is_stroking {
            self.unsearched.drain(..).try_for_each(|edit| finder.search(terrain, &edit))?;
        }
        let pieces = finder.update(encoder, terrain)?;
        let has_found = !pieces.is_empty();
        for Piece { mesh, removal, .. } in pieces {
            terrain.continue_stroke(&[removal])?;
            self.drop_piece(mesh);
        }
        Ok(has_found)
    }

    fn drop_piece(&mut self, mesh: Mesh) {
        if self
            .physics
            .take_if(|(_, origin)| origin.distance(mesh.origin) > PHYSICS_REACH)
            .is_some()
        {
            (self.bodies, self.ground) = Default::default();
        }
        let (physics, origin) =
            self.physics.get_or_insert_with(|| (PhysicsWorld::new(), mesh.origin));
        // A hull also fills the piece's hollows, which may be round the ground that it hung from.
        let points: Vec<Vec3> = mesh.positions.iter().map(|&at| 0.95 * Vec3::from(at)).collect();
        let Some(hull) = ColliderBuilder::convex_hull(&points) else { return };
        let body = RigidBodyBuilder::dynamic().translation((mesh.origin - *origin).as_vec3());
        let (handle, _) =
            physics.insert(body.angular_damping(0.3).enabled(false), hull.friction(0.9));
        let radius = points.iter().map(|at| at.length()).fold(0.0, f32::max).into();
        self.bodies.push(Body { mesh: mesh.into(), handle, radius, age: 0.0 });
    }

    pub fn placed(&self) -> impl Iterator<Item = Placed<'_>> {
        self.bodies.iter().filter_map(|body| {
            let (physics, origin) = self.physics.as_ref()?;
            let pose = physics.bodies[body.handle].position();
            Some(Placed {
                mesh: &body.mesh,
                position: origin + pose.translation.as_dvec3(),
                rotation: pose.rotation,
                scale: ((LIFE_SECONDS - body.age) / SHRINK_SECONDS).min(1.0),
            })
        })
    }

    /// They ask for the ground that the pieces fall on, however far that is from the player.
    pub fn observers(&self) -> impl Iterator<Item = Observer> {
        let reaches =
            self.placed().zip(&self.bodies).map(|(placed, body)| (placed.position, body.radius));
        reaches.map(|(at, radius)| Observer::collision_only(at).with_collision_radius(4.0 * radius))
    }

    pub fn advance(&mut self, terrain: &Terrain, seconds: f32) {
        let collision = terrain.collision();
        let Some((physics, origin)) = &mut self.physics else { return };
        let mut spare = self.bodies.len().saturating_sub(MAX_PIECES);
        self.bodies.retain_mut(|body| {
            body.age += seconds;
            let stays = body.age < LIFE_SECONDS && spare == 0;
            spare = spare.saturating_sub(1);
            if !stays {
                physics.remove_body(body.handle);
            }
            stays
        });
        let mut boxes = Vec::new();
        for body in &self.bodies {
            let rigid = &mut physics.bodies[body.handle];
            let at = *origin + rigid.translation().as_dvec3();
            let reach = 1.1 * body.radius + f64::from(rigid.linvel().length() * seconds);
            let is_in_itself = || {
                body.age < HOLD_SECONDS && collision.matter_at(body.just_inside()) == Matter::Solid
            };
            let is_free = rigid.is_enabled() || !is_in_itself();
            rigid.set_enabled(is_free && collision.is_ready(at - reach, at + reach));
            boxes.push((at, reach));
        }
        self.follow_ground(terrain, &boxes);
        if let Some((physics, _)) = &mut self.physics {
            let steps = (seconds / STEP_SECONDS).ceil();
            physics.integration_parameters.dt = seconds / steps;
            (0..steps as u32).for_each(|_| physics.step());
        }
        if self.bodies.is_empty() {
            (self.physics, self.ground) = Default::default();
        }
    }

    /// Keeps a collider for each collision mesh that is in one of `boxes`: a centre and a reach.
    fn follow_ground(&mut self, terrain: &Terrain, boxes: &[(DVec3, f64)]) {
        let Some((physics, origin)) = &mut self.physics else { return };
        let half = terrain.world().chunk_metres() / 2.0;
        let mut old = std::mem::take(&mut self.ground);
        for (chunk, mesh) in terrain.collision().meshes() {
            if old.get(&chunk).is_some_and(|(known, _)| Arc::ptr_eq(known, mesh)) {
                self.ground.extend(old.remove_entry(&chunk));
                continue;
            }
            let is_near = |&(at, reach): &(DVec3, f64)| {
                (mesh.origin + half - at).abs().max_element() <= reach + 1.25 * half
            };
            let points = || mesh.positions.iter().map(|&position| position.into()).collect();
            if boxes.iter().any(is_near)
                && let Ok(shape) = ColliderBuilder::trimesh(points(), mesh.triangles.clone())
            {
                let placed = shape.translation((mesh.origin - *origin).as_vec3());
                self.ground.insert(chunk, (mesh.clone(), physics.insert_collider(placed, None)));
            }
        }
        old.into_values().for_each(|(_, collider)| _ = physics.remove_collider(collider));
    }
}

impl Body {
    /// A point in it where it was cut free, just behind its largest triangle.
    fn just_inside(&self) -> DVec3 {
        let across = |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a);
        let largest =
            self.mesh.corners().max_by(|a, b| across(*a).length().total_cmp(&across(*b).length()));
        largest.map_or(self.mesh.origin, |corners| {
            let normal = across(corners);
            corners.iter().sum::<DVec3>() / 3.0 - 0.1 * normal / normal.length().sqrt().max(1e-9)
        })
    }
}
