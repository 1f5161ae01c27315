//! A click fells the tree or digs the ground that the player looks at.

use crate::bag::Bag;
use bevy::{input::common_conditions::input_just_pressed, prelude::*};
use bevy_orogen::{orogen::PlantKind, prelude::*};

const REACH: f32 = 8.0;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, aim.pipe(strike).run_if(input_just_pressed(MouseButton::Left)));
}

enum Blow {
    Fell { edits: [Edit; 2], wood: f64 },
    Dig(Edit),
}

fn aim(eye: Single<&GlobalTransform, With<Camera3d>>, rays: TerrainRayCast) -> Option<Blow> {
    let ray = Ray3d::new(eye.translation(), eye.forward());
    let plant = rays.cast_at_plants(ray, REACH).map(|(_, plant, _)| plant);
    if let Some(tree) = plant.filter(|plant| matches!(plant.kind, PlantKind::Tree(_))) {
        let edits = [Edit::remove_plant(&tree), Edit::plant("log", 1.0, tree.position)];
        return Some(Blow::Fell { edits, wood: f64::from(tree.size).powi(3) });
    }
    let hit = rays.cast_ray(ray, REACH)?;
    Some(Blow::Dig(Edit::dig(Shape::Sphere { radius: 1.3 }, hit.terrain_point)))
}

fn strike(
    In(blow): In<Option<Blow>>,
    mut ground: Single<&mut Ground>,
    mut bag: ResMut<Bag>,
) -> Result {
    match blow {
        Some(Blow::Fell { edits, wood }) => {
            ground.apply(&edits)?;
            bag.add("wood", wood);
        }
        // The ore comes some frames later, as a `TerrainYield`.
        Some(Blow::Dig(edit)) => _ = ground.apply_with_yield(&[edit])?,
        None => {}
    }
    Ok(())
}
