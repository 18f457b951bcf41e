// Sky: ambient occlusion for each voxel. It marches through the grid along the 6 axial and 8
// diagonal directions, and stores the light that arrives as a linear function of the normal.

@group(0) @binding(SLOT) var<storage, read> channels: array<u32>;
// The RGBA8 texels of the sky's 3D texture, with rows padded to the 256 bytes that a copy needs.
@group(0) @binding(SLOT) var<storage, read_write> voxels: array<u32>;

// The area in a voxel, in samples.
fn area_in(cell: vec3i) -> u32 {
    let at = vec3u(clamp(cell, vec3i(0), vec3i(i32(VOXELS) - 1)));
    return channels[4u * frame.channel_words + (at.z * VOXELS + at.y) * VOXELS + at.x];
}

@compute @workgroup_size(4, 4, 4)
fn sky(@builtin(global_invocation_id) id: vec3u) {
    let cell = vec3i(id);
    var nearby = 0u;
    for (var index = 0; index < 27; index++) {
        nearby |= area_in(cell + vec3i(index % 3, index / 3 % 3, index / 9) - 1);
    }
    let side = 2.0 * f32(frame.size.x) / f32(VOXELS);
    var sum = vec4f(0.0);
    for (var index = 0; index < 14; index++) {
        let diagonal = 2 * (vec3i(index, index >> 1u, index >> 2u) & vec3i(1)) - 1;
        let axis = vec3i(vec3i((index - 8) / 2) == vec3i(0, 1, 2)) * diagonal.x;
        let step = select(axis, diagonal, index < 8);
        let stride = length(vec3f(step));
        let room = select(select(vec3i(i32(VOXELS)), cell, step < vec3i(0)), i32(VOXELS) - 1 - cell, step > vec3i(0));
        // Skip the march if no surface is near, as nothing will sample this voxel.
        let steps = select(min(room.x, min(room.y, room.z)), 0, nearby == 0u);
        var transmittance = 1.0;
        for (var taken = 1; taken <= steps && transmittance > 0.02; taken++) {
            let cover = 0.4 * stride * f32(area_in(cell + taken * step)) / (side * side);
            // The adjacent voxel mostly holds the same surface, so it occludes less.
            transmittance /= 1.0 + min(cover, 3.0) * select(1.0, 0.4, taken == 1);
        }
        let direction = vec3f(step) / stride;
        // Some light comes from the ground too.
        let light = (0.02 + 0.98 * transmittance) * (0.8 + 0.45 * dot(direction, volume.up.xyz));
        sum += vec4f(2.0 * direction, 1.0) * (light / 14.0);
    }
    voxels[(id.z * VOXELS + id.y) * 64u + id.x] = pack4x8unorm(vec4f(0.5 + 0.5 * sum.xyz, sum.w));
}
