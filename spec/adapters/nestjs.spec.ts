import { nestjs } from './conformance/nestjs.js';
import * as nest from './targets/nestjs.js';

nestjs('NestJS', nest);
