/* For MSVC, which has no option for this: keep a * b + c as two roundings. */

#pragma fp_contract(off)
