// MathJax reads this before it loads. The menu is off because its items go online.
window.MathJax = {
  jax: ["input/TeX", "output/HTML-CSS"],
  extensions: ["tex2jax.js", "AssistiveMML.js"],
  TeX: { extensions: ["AMSmath.js", "AMSsymbols.js"] },
  tex2jax: { inlineMath: [["$", "$"], ["\\(", "\\)"]], processEscapes: true },
  "HTML-CSS": {
    availableFonts: [], preferredFont: null, webFont: "STIX-Web", imageFont: null,
    scale: innerWidth < 600 ? 85 : 100,
    // Its placeholder font points at about:blank, which a page opened from disk logs as an error.
    styles: { "@font-face": { "font-family": "MathJax_Blank", src: "local('MathJax_Blank')" } },
  },
  showMathMenu: false,
  messageStyle: "none",
};
