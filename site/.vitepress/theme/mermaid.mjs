import { useData, withBase } from "vitepress";
import { defineComponent, h, onMounted, ref, watch } from "vue";

let loading;
let drawn = 0;

/** Only a page that has a diagram downloads Mermaid. */
function loadMermaid() {
  loading ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = withBase("/mermaid.js");
    script.onload = () => resolve(globalThis.mermaid);
    script.onerror = () => reject(new Error(`Could not load ${script.src}`));
    document.head.append(script);
  });
  return loading;
}

/** Mermaid states a drawing's natural width as its `max-width`. */
const widthOf = (svg) => svg.match(/max-width: ([\d.]+px)/)?.[1];

/** Draws a diagram in the page's colours. Until it is drawn, or if that fails, its source shows. */
export const MermaidDiagram = defineComponent({
  props: { encoded: String },
  setup(props) {
    const { isDark } = useData();
    const svg = ref();
    const source = () => decodeURIComponent(props.encoded);

    async function draw() {
      const mermaid = await loadMermaid();
      mermaid.initialize({ startOnLoad: false, theme: isDark.value ? "dark" : "neutral" });
      svg.value = (await mermaid.render(`diagram-${drawn++}`, source())).svg;
    }
    onMounted(() => watch([isDark, source], draw, { immediate: true }));

    return () =>
      svg.value
        ? h("div", { class: "diagram", style: { "--drawn-width": widthOf(svg.value) }, innerHTML: svg.value })
        : h("pre", { class: "diagram" }, source());
  },
});
