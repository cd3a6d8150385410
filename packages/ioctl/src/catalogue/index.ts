export * as Catalogue from "../Catalogue.ts"
