//! Serves a folder to this machine alone, with nothing that a plain host would lack.

use anyhow::{Result, anyhow};
use std::{
    fs::File,
    path::{Component, Path},
};
use tiny_http::{Header, Response, Server};

/// Port 0 takes any that is free.
pub fn serve(folder: &Path, port: u16) -> Result<()> {
    let server = Server::http(("127.0.0.1", port)).map_err(|error| {
        anyhow!("cannot serve on port {port}: {error}. `./dev web --port N` takes another")
    })?;
    println!("Serving http://{}/", server.server_addr());
    for request in server.incoming_requests() {
        let name = request.url().split('?').next().unwrap_or_default().trim_start_matches('/');
        let path = Path::new(if name.is_empty() { "index.html" } else { name });
        let is_inside = path.components().all(|part| matches!(part, Component::Normal(_)));
        let path = Some(folder.join(path)).filter(|path| is_inside && path.is_file());
        // A visitor who has left is no reason to stop.
        let _ = match path.and_then(|path| Some((File::open(&path).ok()?, content_type(&path)))) {
            Some((file, kind)) => request.respond(Response::from_file(file).with_header(kind)),
            None => request.respond(Response::empty(404)),
        };
    }
    Ok(())
}

fn content_type(path: &Path) -> Header {
    let kind = match path.extension().and_then(|extension| extension.to_str()) {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css",
        Some("js") => "text/javascript",
        Some("svg") => "image/svg+xml",
        Some("wasm") => "application/wasm",
        _ => "application/octet-stream",
    };
    Header::from_bytes("Content-Type", kind).expect("it is ASCII")
}
