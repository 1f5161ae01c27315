//! A server with no window. It keeps collision round two players who are far apart, and applies
//! the edits that they send. Someone who joins later replays those, and stands on the same ground.
//!
//! `cargo run --release -p orogen-examples --bin server`

use anyhow::{Context, Result};
use orogen::{
    Edit, Gpu, Observer, Settings, Shape, Terrain, World,
    glam::{DVec3, dvec3},
};

const PLAYERS: [(&str, DVec3); 2] =
    [("west", dvec3(-250_000.0, 15.0, 40.0)), ("east", dvec3(9_000_000.0, 15.0, -75.0))];

fn main() -> Result<()> {
    let Gpu { device, queue, .. } = Gpu::new()?;
    let world = World::preset("hills")?.with_seed("our server");
    let observers = PLAYERS.map(|(_, at)| Observer::collision_only(at));
    let mut server = Terrain::new(&device, &queue, &world, Settings::default())?;
    server.settle(&observers)?;
    report("at first", &server)?;

    // The first player digs and the second builds. What goes over the wire is any serde format.
    let ball = Shape::Sphere { radius: 4.0 };
    let messages = [
        serde_json::to_string(&Edit::dig(ball, ground_under(&server, PLAYERS[0].1)?))?,
        serde_json::to_string(
            &Edit::add(ball, ground_under(&server, PLAYERS[1].1)?).with_material("granite"),
        )?,
    ];
    for message in &messages {
        // A bad edit from a client is an error here, and changes nothing.
        server.apply(&[serde_json::from_str(message)?])?;
    }
    server.settle(&observers)?;
    report("edited", &server)?;

    let welcome = serde_json::to_string(server.history().edits())?;
    let mut newcomer = Terrain::new(&device, &queue, &world, Settings::default())?;
    newcomer.apply(&Edit::list_from_json(&welcome)?)?;
    newcomer.settle(&observers)?;
    report("replayed", &newcomer)
}

fn ground_under(terrain: &Terrain, player: DVec3) -> Result<DVec3> {
    let cast = terrain.collision().raycast(player + DVec3::Y * 30.0, DVec3::NEG_Y, 70.0);
    Ok(cast.hit().with_context(|| format!("no ground under {player}: {cast:?}"))?.point)
}

fn report(when: &str, terrain: &Terrain) -> Result<()> {
    for (name, at) in PLAYERS {
        println!("{when}: the ground in the {name} is at {:.4}", ground_under(terrain, at)?.y);
    }
    Ok(())
}
