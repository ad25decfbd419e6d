// The host's functions, each of which takes the address and the length of its argument. AssemblyScript imports a
// declared function from the module that has its file's name.
export declare function execute_instruction(pointer: usize, length: i32): usize;
export declare function execute_query(pointer: usize, length: i32): usize;
export declare function log(pointer: usize, length: i32): void;
