//! A click fells the tree or digs the ground that the player looks at.

use crate::bag::Bag;
use bevy::{input::common_conditions::input_just_pressed, prelude::*};
use bevy_orogen::{orogen::PlantKind, prelude::*};

const REACH: f32 = 7.2;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, strike.run_if(input_just_pressed(MouseButton::Left)));
}

fn strike(
    eye: Single<&GlobalTransform, With<Camera3d>>,
    mut terrain: ParamSet<(TerrainRayCast, Single<&mut Ground>)>,
    mut bag: ResMut<Bag>,
) -> Result {
    let ray = Ray3d::new(eye.translation(), eye.forward());
    let plant = terrain.p0().cast_at_plants(ray, REACH).map(|(_, plant, _)| plant);
    if let Some(tree) = plant.filter(|plant| matches!(plant.kind, PlantKind::Tree(_))) {
        terrain.p1().apply(&[Edit::remove_plant(&tree), Edit::plant("log", 1.0, tree.position)])?;
        bag.add("wood", f64::from(tree.size).powi(3));
    } else if let Some(hit) = terrain.p0().cast_ray(ray, REACH) {
        let hole = Edit::dig(Shape::Sphere { radius: 1.3 }, hit.terrain_point);
        // The ore comes some frames later, as a `TerrainYield`.
        terrain.p1().apply_with_yield(&[hole])?;
    }
    Ok(())
}
