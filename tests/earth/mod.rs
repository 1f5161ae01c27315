//! `earth` and `weird`: each effect is measured, over several seeds.

mod biomes;
mod climate;
mod land;
mod meshes;
mod underground;
mod weird;

use crate::support::{Random, gpu};
use glam::{DVec2, DVec3, IVec3, dvec2};
use orogen::{Answer, Density, Probe, Query, World};
use std::sync::{LazyLock, Mutex, PoisonError};

fn seeds_of(preset: &str, count: u64) -> impl Iterator<Item = World> {
    let world = World::preset(preset).unwrap();
    (0..count).map(move |seed| world.with_seed(seed))
}

fn earths(count: u64) -> impl Iterator<Item = World> {
    seeds_of("earth", count)
}

/// All these worlds differ only in numbers, so one probe serves them and compiles once.
fn with_probe<T>(world: &World, task: impl FnOnce(&mut Probe) -> T) -> T {
    static PROBE: LazyLock<Mutex<Probe>> = LazyLock::new(|| {
        Probe::new(&gpu().device, &gpu().queue, &World::default()).unwrap().into()
    });
    let mut probe = PROBE.lock().unwrap_or_else(PoisonError::into_inner);
    probe.set_world(world).unwrap();
    task(&mut probe)
}

fn ask<A: Answer>(world: &World, queries: impl IntoIterator<Item = Query>) -> Vec<A> {
    let queries: Vec<Query> = queries.into_iter().collect();
    with_probe(world, |probe| probe.ask(&queries).unwrap())
}

fn locate(world: &World, what: &str) -> DVec3 {
    let found = with_probe(world, |probe| probe.locate(what, DVec2::ZERO).unwrap());
    found.unwrap_or_else(|| panic!("no {what} in {world:?}"))
}

fn ground(place: DVec2) -> Query {
    Query::ground(place.x, place.y)
}

/// Places spread over many continents and all latitudes.
fn everywhere(count: usize) -> impl Iterator<Item = DVec2> + Clone {
    let mut random = Random(7);
    let mut coordinate = move || random.between(-880e3, 880e3);
    (0..count).map(|_| dvec2(coordinate(), coordinate())).collect::<Vec<_>>().into_iter()
}

#[track_caller]
fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.into_iter().collect();
    assert!(values.len() >= 20, "{} values are too few for a mean", values.len());
    values.iter().sum::<f64>() / values.len() as f64
}

#[track_caller]
fn share(cases: impl IntoIterator<Item = bool>) -> f64 {
    mean(cases.into_iter().map(f64::from))
}

/// A box of densities.
struct Block {
    corner: DVec3,
    size: IVec3,
    spacing: f64,
    densities: Vec<Density>,
}

impl Block {
    fn around(world: &World, centre: DVec3, size: IVec3, spacing: f64) -> Self {
        let corner = centre - (size / 2).as_dvec3() * spacing;
        let mut block = Self { corner, size, spacing, densities: Vec::new() };
        block.densities = ask(world, block.cells().map(|cell| Query::at(block.position(cell))));
        block
    }

    fn cells(&self) -> impl Iterator<Item = IVec3> + use<> {
        let IVec3 { x, y, z } = self.size;
        (0..x * y * z).map(move |i| IVec3::new(i % x, i / x % y, i / x / y))
    }

    fn position(&self, cell: IVec3) -> DVec3 {
        self.corner + cell.as_dvec3() * self.spacing
    }

    fn index(&self, cell: IVec3) -> Option<usize> {
        let inside = cell.cmpge(IVec3::ZERO).all() && cell.cmplt(self.size).all();
        inside.then_some((cell.x + self.size.x * (cell.y + self.size.y * cell.z)) as usize)
    }

    /// The cells that `passable` ones connect to `starts`, by faces, edges or corners.
    fn flood(&self, starts: &[IVec3], passable: impl Fn(IVec3, f32) -> bool) -> Vec<IVec3> {
        let mut seen = vec![false; self.densities.len()];
        let (mut reached, mut next) = (Vec::new(), starts.to_vec());
        while let Some(cell) = next.pop() {
            let Some(index) = self.index(cell) else { continue };
            if !std::mem::replace(&mut seen[index], true) && passable(cell, self.densities[index].0)
            {
                reached.push(cell);
                next.extend((0..27).map(|i| cell + IVec3::new(i % 3, i / 3 % 3, i / 9) - 1));
            }
        }
        reached
    }
}
