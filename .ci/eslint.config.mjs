import js from "@eslint/js";
import globals from "globals";

const parsesMarkup = ["innerHTML", "outerHTML", "insertAdjacentHTML"]
    .map((property) => ({ property, message: "Users' text must stay text." }));

export default [
    js.configs.recommended,
    {
        languageOptions: { globals: globals["shared-node-browser"] },
        rules: {
            eqeqeq: "error",
            "no-restricted-properties": ["error", ...parsesMarkup],
            "no-var": "error",
            "prefer-const": "error",
        },
    },
    {
        files: ["**/*.{js,cjs}"],
        languageOptions: { sourceType: "commonjs", globals: globals.node },
    },
    {
        files: ["ext/packages/playground/page/**", "test/web/**"],
        languageOptions: { globals: globals.browser },
    },
    {
        files: ["ext/packages/playground/worker/**"],
        languageOptions: { globals: globals.worker },
    },
];
