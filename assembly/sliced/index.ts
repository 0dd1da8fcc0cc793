export { allocateSliced, fillSliced } from "./layout";
export { slicedProduct, slicedProductDot, slicedUpdate } from "./product";
