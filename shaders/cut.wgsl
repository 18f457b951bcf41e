// Cut: each node's own branch becomes straight pieces. Thick ones are listed for the stroke pass,
// and thin ones are inked here, point by point, just as the tables ink the twigs below them.

@compute @workgroup_size(WORKGROUP)
fn cut(@builtin(global_invocation_id) id: vec3u) {
    let node_count = end_of(frame.last_level);
    if id.x == 0u {
        counters.tally.nodes = node_count;
    }
    if id.x < frame.given_pieces {
        ink(pieces[id.x]);
    }
    if id.x < node_count {
        cut_branch(nodes[id.x]);
    }
    settle();
}

fn cut_branch(node: Node) {
    let cohort = cohorts[node.cohort];
    if cohort.pieces == 0u {
        return;
    }
    atomicAdd(&counters.tally.branches, 1u);
    enter(node);
    let width = node.width * presence(length(turn(node, cohort.end - cohort.start)), node.width);
    var start = place(node, point_at(cohort, 0.0));
    for (var piece = 0u; piece < cohort.pieces; piece++) {
        let span = vec2f(f32(piece), f32(piece + 1u)) / f32(cohort.pieces);
        let end = place(node, point_at(cohort, span.y));
        emit(Piece(start, end, width * (1.0 + (cohort.taper - 1.0) * span), cohort.colour, 0u));
        start = end;
    }
}

fn emit(piece: Piece) {
    if max(piece.widths.x, piece.widths.y) > THIN {
        pieces[atomicAdd(&counters.tally.pieces, 1u)] = piece;
    }
    ink(piece);
}

fn ink(piece: Piece) {
    mark_piece(piece);
    ink_thin(piece);
}

// How much of a branch this wide is inked at all.
fn fade(width: f32) -> f32 {
    return saturate((width / frame.faintest - 1.0) / 3.0);
}

// How much of a branch this long and this wide is drawn.
fn presence(run: f32, width: f32) -> f32 {
    return clamp(max(run / MIN_TWIG_LENGTH, width / MIN_TWIG_WIDTH) - 1.0, frame.least_presence, 1.0);
}

fn ink_thin(piece: Piece) {
    if piece.pen >= FIRST_MARK || min(piece.widths.x, piece.widths.y) >= THICK {
        return;
    }
    let along = piece.end - piece.start;
    let points = max(ceil(length(along) / SPACING), 1.0);
    let area = length(along) / points * INK_UNIT;

    // Visit only the points that lie in the patch along the piece's longer axis.
    let axis = u32(abs(along.y) > abs(along.x));
    let run = select(along[axis], 1e-6, abs(along[axis]) < 1e-6);
    let crossings = saturate((vec2f(-1.0, f32(frame.size[axis]) + 1.0) - piece.start[axis]) / run);
    let first = floor(min(crossings.x, crossings.y) * points);
    let count = u32(ceil(max(crossings.x, crossings.y) * points) - first);

    var owed = 0.5;
    for (var point = 0u; point < count; point++) {
        let t = (first + f32(point) + 0.5) / points;
        let width = mix(piece.widths.x, piece.widths.y, t);
        owed += area * width * fade(width) * (1.0 - thickness(width));
        splat(TWIGS, piece.start + along * t, u32(owed), 1.0, piece.pen);
        owed = fract(owed);
    }
    atomicAdd(&counters.tally.twigs, count);
}
