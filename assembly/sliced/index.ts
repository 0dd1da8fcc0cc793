export { fillSliced } from "./fill";
export { allocateSliced, trimSliced } from "./layout";
export { slicedProduct, slicedProductDot, slicedUpdate } from "./product";
