// MathJax reads this before it loads. SVG needs no font files; the menu is off because its items go online.
window.MathJax = {
  jax: ["input/TeX", "output/SVG"],
  extensions: ["tex2jax.js", "AssistiveMML.js"],
  TeX: { extensions: ["AMSmath.js", "AMSsymbols.js"] },
  tex2jax: { inlineMath: [["$", "$"], ["\\(", "\\)"]], processEscapes: true },
  SVG: { font: "STIX-Web" },
  showMathMenu: false,
  messageStyle: "none",
};
