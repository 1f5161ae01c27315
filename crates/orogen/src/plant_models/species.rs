//! How each kind of plant grows. Colours are linear RGB.

use super::{Crown, Model, Part, Species, bearing, spiral};
use crate::{PlantKind, Tree};
use glam::{Vec2, Vec3, vec3};

/// Trunks start below the ground, so that they meet it on a slope.
const ROOT: Vec3 = vec3(0.0, -0.7, 0.0);

impl Model {
    pub fn of(kind: PlantKind) -> Self {
        use PlantKind::{Fern, Grass, Log, Rock, Stone, Tree as A};
        type Grow = fn(&mut Model);
        // Its shape, leaf and bark, the share of its leaves that fall, its sway, and its crown's area.
        let (grow, leaf, bark, deciduous, sway, crown_area): (Grow, _, _, _, _, _) = match kind {
            A(Tree::Conifer) => {
                (Self::conifer, [0.04, 0.085, 0.034], [0.11, 0.075, 0.05], 0.0, 0.12, 34.0)
            }
            A(Tree::Palm) => (Self::palm, [0.1, 0.18, 0.03], [0.26, 0.2, 0.13], 0.0, 0.25, 25.0),
            A(Tree::Acacia) => {
                (Self::acacia, [0.11, 0.15, 0.04], [0.13, 0.095, 0.06], 0.0, 0.08, 45.0)
            }
            A(Tree::Jungle) => {
                (Self::jungle, [0.045, 0.125, 0.024], [0.2, 0.17, 0.12], 0.0, 0.15, 90.0)
            }
            A(Tree::Cactus) => (Self::cactus, [0.11, 0.17, 0.07], [0.1, 0.1, 0.05], 0.0, 0.0, 2.0),
            A(_) => (Self::broadleaf, [0.08, 0.15, 0.028], [0.12, 0.095, 0.07], 1.0, 0.15, 48.0),
            Rock => (Self::boulder, [0.0; 3], [0.25, 0.235, 0.21], 0.0, 0.0, 0.0),
            Stone => (Self::stone, [0.0; 3], [0.2, 0.175, 0.14], 0.0, 0.0, 0.0),
            Log => (Self::log, [0.075, 0.13, 0.025], [0.23, 0.17, 0.11], 0.0, 0.0, 0.0),
            Fern => (Self::fern, [0.085, 0.19, 0.035], [0.2, 0.11, 0.04], 0.9, 0.05, 0.0),
            Grass => (Self::tuft, [0.0; 3], [0.0; 3], 0.0, 0.05, 0.0),
            _ => (Self::shrub, [0.075, 0.13, 0.03], [0.11, 0.085, 0.055], 0.6, 0.04, 0.0),
        };
        let species = Species {
            leaf: leaf.into(),
            bark: bark.into(),
            deciduous,
            sway,
            first_list: kind.index() as u32,
            errors: Species::ONE_LOD,
            ..Species::default()
        };
        let mut model =
            Self { species, crown_area, random: kind.index() as u64, ..Self::default() };
        grow(&mut model);
        model.enclose();
        model
    }

    /// A trunk with a flared foot, from the root to `top`.
    fn trunk(&mut self, top: Vec3, radius: f32) {
        let middle = top / 2.0 + self.direction() * radius * 0.6;
        let path = [
            (ROOT, 1.9 * radius),
            (Vec3::Y * 2.0 * radius, 1.1 * radius),
            (middle, 0.85 * radius),
            (top, 0.55 * radius),
        ];
        self.limb(Part::Bark, &path, 7, 0.8);
    }

    /// A bough that leaves `fork` outwards and bends up to `tip`.
    fn bough(&mut self, fork: Vec3, tip: Vec3, radius: f32) {
        let elbow = fork + (tip - fork) * vec3(0.6, 0.42, 0.6) + self.direction() * radius;
        self.limb(
            Part::Bark,
            &[(fork, radius), (elbow, 0.65 * radius), (tip, 0.2 * radius)],
            4,
            0.6,
        );
    }

    /// Boughs from the upper part of a trunk, each to a clump on `crown`, from its top down to `lowest`.
    fn spread(
        &mut self,
        top: Vec3,
        crown: Crown,
        clumps: usize,
        lowest: f32,
        radii: Vec3,
        card_size: f32,
    ) {
        for index in 0..clumps {
            let rise = 1.0 + (lowest - 1.0) * (index as f32 + 0.3) / clumps as f32;
            let out = spiral(index) * (1.0 - rise * rise).sqrt() + Vec3::Y * rise;
            let centre = crown.centre + out * (crown.radii - radii * 0.7) * self.between(0.8, 1.2);
            self.bough(top * (0.75 + 0.25 * rise), centre, 0.035 * crown.radii.x);
            let radii = radii * self.between(0.8, 1.15);
            self.clump(crown, Crown { centre, radii }, 15, card_size);
        }
    }

    fn broadleaf(&mut self) {
        let top = vec3(0.2, 6.5, 0.1);
        self.trunk(top, 0.3);
        let crown = Crown { centre: Vec3::Y * 8.3, radii: vec3(4.3, 4.9, 4.3) };
        self.spread(top, crown, 17, -0.75, vec3(1.5, 1.15, 1.5), 2.3);
    }

    fn jungle(&mut self) {
        let top = vec3(-0.4, 16.0, 0.3);
        self.trunk(top, 0.45);
        let crown = Crown { centre: Vec3::Y * 17.0, radii: vec3(6.5, 5.0, 6.5) };
        self.spread(top, crown, 16, -0.35, vec3(2.3, 1.3, 2.3), 3.2);
        let understorey = Crown { centre: Vec3::Y * 8.0, radii: vec3(4.0, 2.6, 4.0) };
        self.spread(top * 0.42, understorey, 5, -0.7, vec3(1.7, 1.1, 1.7), 2.8);
    }

    fn acacia(&mut self) {
        let top = vec3(0.3, 2.6, 0.0);
        self.trunk(top, 0.26);
        let crown = Crown { centre: Vec3::Y * 6.3, radii: vec3(5.0, 1.3, 5.0) };
        self.spread(top, crown, 10, 0.0, vec3(1.6, 0.45, 1.6), 1.9);
    }

    fn shrub(&mut self) {
        let crown = Crown { centre: Vec3::Y * 0.4, radii: vec3(1.2, 1.0, 1.2) };
        for index in 0..4 {
            let centre =
                spiral(index) * 0.25 * index as f32 + Vec3::Y * (0.85 - 0.15 * index as f32);
            self.bough(ROOT / 3.0, centre, 0.035);
            self.clump(crown, Crown { centre, radii: vec3(0.45, 0.4, 0.45) }, 10, 0.95);
        }
    }

    fn conifer(&mut self) {
        const HEIGHT: f32 = 18.0;
        const BOUGHS: usize = 104;
        self.limb(
            Part::Bark,
            &[(ROOT, 0.45), (Vec3::Y * 0.6, 0.27), (Vec3::Y * (HEIGHT - 0.4), 0.03)],
            6,
            0.55,
        );
        for index in 0..BOUGHS {
            let down = (index as f32 / BOUGHS as f32).powf(1.1);
            let start = Vec3::Y * (HEIGHT - 0.7 - down * (HEIGHT - 4.0));
            let length = (0.55 + 3.3 * down) * self.between(0.75, 1.15);
            // The top reaches up. Lower down, boughs sag and lift their tips.
            let sag = (0.9 - 9.0 * down).max(-0.3 - 0.25 * down);
            let at =
                |out: f32, drop: f32| start + (spiral(index) * out + Vec3::Y * sag * drop) * length;
            let spine = [start, at(0.55, 0.72), at(1.0, 1.0)];
            self.frond(
                Part::NeedleSpray,
                &spine,
                0.2 + 0.3 * length,
                0.7,
                [0.45 - 0.3 * down, 1.05 - 0.25 * down],
            );
        }
    }

    fn palm(&mut self) {
        let along = |t: f32| ROOT + vec3(1.7 * t * t, 10.0 * t, 0.0);
        let path = [(0.0, 0.34), (0.15, 0.21), (0.4, 0.17), (0.7, 0.15), (1.0, 0.14)];
        self.limb(Part::Bark, &path.map(|(t, radius)| (along(t), radius)), 6, 0.9);
        for index in 0..22 {
            let lift = 1.35 - 0.085 * index as f32;
            let length = self.between(3.4, 4.3);
            let at = |t: f32| {
                along(1.0)
                    + (spiral(index) * lift.cos().max(0.35) * t
                        + Vec3::Y * (lift.sin() - 0.55 * t) * t)
                        * length
            };
            self.frond(
                Part::Frond,
                &[0.0, 0.25, 0.5, 0.75, 1.0].map(at),
                0.7,
                0.5,
                [0.6, 1.0 - 0.012 * index as f32],
            );
        }
    }

    fn cactus(&mut self) {
        let tip = |at: Vec3, radius: f32| {
            [
                (at, radius),
                (at + Vec3::Y * 0.7 * radius, 0.7 * radius),
                (at + Vec3::Y * radius, 0.01),
            ]
        };
        self.limb(Part::Flesh, &[&[(ROOT, 0.27)], &tip(Vec3::Y * 4.6, 0.28)[..]].concat(), 8, 1.0);
        for (index, height) in [1.5, 2.2, 2.6].into_iter().enumerate() {
            let at = |out: f32, up: f32| spiral(index) * out + Vec3::Y * (height + up);
            let arm = [(at(0.0, 0.0), 0.16), (at(0.6, 0.08), 0.19), (at(0.85, 0.45), 0.2)];
            let top = at(0.88, self.between(1.1, 1.8));
            self.limb(Part::Flesh, &[arm, tip(top, 0.19)].concat(), 7, 1.0);
        }
    }

    fn fern(&mut self) {
        for index in 0..9 {
            let (lift, length) = (self.between(0.75, 1.35), self.between(0.6, 0.95));
            let at = |t: f32| {
                (spiral(index) * lift.cos().max(0.4) * t + Vec3::Y * (lift.sin() - 0.5 * t) * t)
                    * length
                    - Vec3::Y * 0.02
            };
            self.frond(Part::Frond, &[0.0, 0.35, 0.7, 1.0].map(at), 0.17, 0.3, [0.55, 1.0]);
        }
    }

    /// A trunk with a splintered end and the stubs of its boughs.
    fn log(&mut self) {
        let rings = [
            (-2.25, 0.02),
            (-2.1, 0.23),
            (-1.7, 0.25),
            (-0.4, 0.21),
            (1.0, 0.19),
            (2.0, 0.16),
            (2.3, 0.01),
        ];
        let path = rings.map(|(x, radius)| (vec3(x, 0.1, 0.0) + self.direction() * 0.05, radius));
        self.limb(Part::Deadwood, &path, 8, 0.9);
        for (index, x) in [-0.7, 0.3, 0.9, 1.5].into_iter().enumerate() {
            let fork = vec3(x, 0.12, 0.0);
            let out =
                vec3(0.35, self.between(0.2, 1.0), [0.7, -0.7][index % 2]) * self.between(0.4, 0.9);
            self.limb(
                Part::Bark,
                &[(fork, 0.06), (fork + out, 0.035), (fork + 1.15 * out, 0.002)],
                4,
                0.9,
            );
        }
    }

    fn boulder(&mut self) {
        self.hewn::<6>(1.0);
    }

    fn stone(&mut self) {
        self.hewn::<3>(0.13);
    }

    /// A ball, cut by planes, with `SIDE` vertices along each of its sides.
    fn hewn<const SIDE: usize>(&mut self, size: f32) {
        let cuts: Vec<(Vec3, f32)> =
            (0..22).map(|_| (self.direction(), self.between(0.6, 0.9))).collect();
        for face in [Vec3::X, Vec3::Y, Vec3::Z, Vec3::NEG_X, Vec3::NEG_Z] {
            let (across, along) = face.any_orthonormal_pair();
            for index in 0..SIDE * SIDE {
                let uv =
                    Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) / (SIDE - 1) as f32;
                let out =
                    (face + across * (2.0 * uv.x - 1.0) + along * (2.0 * uv.y - 1.0)).normalize();
                let reaches =
                    cuts.iter().map(|(normal, at)| (*normal, at / normal.dot(out).max(1e-3)));
                let (normal, reach) =
                    reaches.fold((out, 1.0), |a, b| if b.1 < a.1 { b } else { a });
                let position = (out * reach * vec3(1.3, 0.95, 1.0) + Vec3::Y * 0.15) * size;
                self.push(
                    Part::Boulder,
                    position,
                    normal + out * 0.3,
                    0.85 + 0.4 * out.y,
                    uv * 0.5 * size + face.element_sum() * 0.3,
                );
            }
            self.stitch(SIDE, SIDE);
        }
    }

    fn tuft(&mut self) {
        for index in 0..20 {
            let foot = spiral(index) * 0.075 * (index as f32).sqrt() - Vec3::Y * 0.02;
            let lean = bearing(self.between(0.0, 1.0));
            let (height, bend) = (self.between(0.12, 0.34), self.between(0.2, 0.9));
            let side = lean.cross(Vec3::Y) * 0.009;
            let at = |t: f32| foot + (Vec3::Y * t + lean * bend * t * t) * height;
            let first = self.vertices.len() as u16;
            for (t, across) in [(0.0, -1.0), (0.0, 1.0), (0.6, -0.8), (0.6, 0.8), (1.0, 0.0)] {
                self.push(
                    Part::Flesh,
                    at(t) + side * across,
                    lean,
                    0.62 + 0.45 * t,
                    Vec2::splat(index as f32 / 20.0),
                );
            }
            self.indices.extend([0, 1, 2, 2, 1, 3, 2, 3, 4].map(|corner| first + corner));
        }
    }
}
