//! `orogen shot`.

use super::*;

#[test]
fn a_shot_has_the_size_and_the_view_that_were_asked_for() {
    let folder = Folder::with(&[]);
    let shot = "shot plains --chunk 16 --quality low --size 96x54 --at -5,40,-5";
    let said = folder.run(&format!("{shot} --look -90,-80 -o down.PNG"));
    assert!(said.contains("--at -5.0,40.0,-5.0 --look -90.0,-80.0"), "{said}");
    folder.run(&format!("{shot} --look 0,80 --weather dry --hour 8 -o up.jpg"));
    let [down, up] = ["down.PNG", "up.jpg"]
        .map(|name| image::load_from_memory(&folder.read(name)).unwrap().into_rgb8());
    assert_eq!(down.dimensions(), (96, 54));
    assert!(
        down.pixels().all(|pixel| pixel[1] > pixel[2])
            && up.pixels().all(|pixel| pixel[2] > pixel[1])
    );

    folder.refuses("shot plains -o a.gif", 1, "must end in .png");
    folder.refuses("shot plains -o a.png --at 1e12,0,0", 1, "beyond the world's range");
    folder.refuses("shot -o a.png --size 0x10", 2, "WIDTHxHEIGHT");
    folder.refuses("shot -o a.png --season -1", 2, "from 0 to 1");
    folder.refuses("shot -o a.png --weather hail", 2, "fog");
}

#[test]
fn a_shot_of_a_save_is_from_its_place_unless_another_is_given() {
    let folder = Folder::with(&[]);
    let mut save =
        Save::create(folder.path("a.orogen"), &World::preset("plains").unwrap()).unwrap();
    save.store(&History::default(), Place::new(dvec3(70.0, 40.0, -9.0), 30.0, -60.0)).unwrap();
    save.flush().unwrap();
    let shot = "shot a.orogen -o a.png --chunk 16 --quality low --size 8x8 --debug";
    assert!(folder.run(&format!("{shot} biome")).contains("--at 70.0,40.0,-9.0 --look 30.0,-60.0"));
    assert!(folder.run(&format!("{shot} biomes --at 1,50,2")).contains("--at 1.0,50.0,2.0"));
}

#[test]
fn a_shot_says_when_its_memory_budget_costs_detail() {
    let folder = Folder::with(&[]);
    let shot = "shot hills --chunk 16 --at 0,40,0 --size 32x18 --quality low -o a.png";
    let said = |flag: &str| {
        let output = folder.command(&format!("{shot} {flag}")).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stderr).unwrap()
    };
    assert!(said("--memory 2").contains("given up to fit 2 MiB, which --memory raises"));
    assert!(!said("").contains("given up"));
    for bad in ["0", "-1", "1.5", "4097"] {
        folder.refuses(&format!("{shot} --memory {bad}"), 2, "--memory");
        folder.refuses(&format!("view --memory {bad}"), 2, "--memory");
    }
}
