/** The text of each Swagger UI file that the explorer serves, by its name. */
export function swaggerUiFiles(): Record<string, string>;
