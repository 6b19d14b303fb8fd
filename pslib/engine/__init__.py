"""What every compiled kernel builds on: shared structs, bit operations and the domain store.

A kernel's author needs `kernel`, which also offers the types of `struct`, and `store`. `bits`,
`rows` and `sorting` are tools for kernels. `lowering`, `compiling` and `versions` turn kernels into
cached machine code.
"""
