// The heap belongs to the host. When it is full these calls throw through the kernel, so no kernel checks for failure.

export declare function allocateBytes(bytes: f64, temporary: bool): usize;
export declare function resizeBytes(address: usize, bytes: f64): usize;
export declare function releaseBytes(address: usize): void;
