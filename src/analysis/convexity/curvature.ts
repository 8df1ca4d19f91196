export { Curvature, concaveIf, convexIf, scaled } from '../../graph/curvature.js';
